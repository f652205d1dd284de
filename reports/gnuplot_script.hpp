#pragma once

#include "reports/figure.hpp"

namespace dtcrit {

/// The commands and the data that draw a figure from framed() into the file `output`. Throws InputError if its size
/// leaves no room for the panels.
std::string gnuplot_script(const Figure& figure, const std::string& format, const std::string& output);

}  // namespace dtcrit
