#include "lib/support/rounding.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/support/text.hpp"

namespace dtcrit {

double rounded_down(double value, int digits) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - digits + 1);
  return parse_number(fmt::format("{:.{}g}", std::floor(value / unit * (1 + 1e-12)) * unit, digits)).value_or(value);
}

}  // namespace dtcrit
