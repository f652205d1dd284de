#pragma once

#include "reports/figure.hpp"

namespace dtcrit {

/// LOW,HIGH. Throws InputError.
Limits parse_limits(const std::string& text);

/// WIDTHxHEIGHT in cm, or with one unit at the end: mm, cm or in. Throws InputError.
Limits parse_plot_size(const std::string& text);

}  // namespace dtcrit
