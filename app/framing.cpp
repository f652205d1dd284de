#include "app/framing.hpp"

#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

Limits parse_limits(const std::string& text) {
  const std::vector<std::string> ends = split(replace_all(text, ":", ","), ',');
  if (ends.size() != 2) throw InputError("give LOW,HIGH, such as -3,1");
  const Limits limits{parse_quantity(ends[0], Quantity::Number), parse_quantity(ends[1], Quantity::Number)};
  const double size = std::max(std::abs(limits.first), std::abs(limits.second));
  if (size > 1e30 || limits.second - limits.first <= std::max(1e-30, 1e-8 * size))
    throw InputError("the first must be less than the second, by enough to be drawn");
  return limits;
}

Limits parse_plot_size(const std::string& text) {
  const std::vector<std::string> sides = split(replace_all(lower_case(text), ",", "x"), 'x');
  if (sides.size() != 2) throw InputError("give WIDTHxHEIGHT in cm, such as 8.6x6, or with a unit, such as 3.4x2.5in");
  const auto in_cm = [&](const std::string& side) {
    for (const auto& [unit, factor] : {std::pair{"mm", 0.1}, {"cm", 1.0}, {"in", 2.54}}) {
      if (side.ends_with(unit)) return factor * parse_quantity(side.substr(0, side.size() - 2), Quantity::Number);
      if (side.ends_with("m") || side.ends_with("n") || !sides[1].ends_with(unit)) continue;
      return factor * parse_quantity(side, Quantity::Number);
    }
    return parse_quantity(side, Quantity::Number);
  };
  const Limits size{in_cm(sides[0]), in_cm(sides[1])};
  if (std::min(size.first, size.second) < 3 || std::max(size.first, size.second) > 100)
    throw InputError("each side must be from 3 to 100 cm");
  return size;
}

}  // namespace dtcrit
