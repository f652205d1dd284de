#pragma once

namespace dtcrit {

/// The nearest number below with so many significant digits, so that a step is safe as it is printed.
double rounded_down(double value, int digits);

}  // namespace dtcrit
