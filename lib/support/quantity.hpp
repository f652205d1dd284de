#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace dtcrit {

/// Bare numbers are in ms, cm, cm^2/ms, S/m, 1/cm and uF/cm^2. A Fraction may end in %.
enum class Quantity { Number, Fraction, Time, Length, Diffusivity, Conductivity, SurfaceToVolume, Capacitance };

/// A finite number with an optional unit, such as "5us", in the bare unit. Throws InputError.
double parse_quantity(std::string_view text, Quantity kind);
/// The same, refusing zero and negative values.
double parse_positive(std::string_view text, Quantity kind);

}  // namespace dtcrit
