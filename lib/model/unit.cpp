#include "lib/model/unit.hpp"

#include <array>
#include <cmath>

namespace dtcrit {
namespace {

constexpr std::array<const char*, 7> base_names{"kilogram", "metre", "second", "ampere", "kelvin", "mole", "candela"};

struct Definition {
  std::string_view name;
  std::array<int, 7> exponents;
  double factor = 1;
  double shift = 0;
};

constexpr auto definitions = std::to_array<Definition>({
    {"ampere", {0, 0, 0, 1}},
    {"becquerel", {0, 0, -1}},
    {"candela", {0, 0, 0, 0, 0, 0, 1}},
    {"celsius", {0, 0, 0, 0, 1}, 1, 273.15},
    {"coulomb", {0, 0, 1, 1}},
    {"dimensionless", {}},
    {"farad", {-1, -2, 4, 2}},
    {"gram", {1}, 1e-3},
    {"gray", {0, 2, -2}},
    {"henry", {1, 2, -2, -2}},
    {"hertz", {0, 0, -1}},
    {"joule", {1, 2, -2}},
    {"katal", {0, 0, -1, 0, 0, 1}},
    {"kelvin", {0, 0, 0, 0, 1}},
    {"kilogram", {1}},
    {"liter", {0, 3}, 1e-3},
    {"litre", {0, 3}, 1e-3},
    {"lumen", {0, 0, 0, 0, 0, 0, 1}},
    {"lux", {0, -2, 0, 0, 0, 0, 1}},
    {"meter", {0, 1}},
    {"metre", {0, 1}},
    {"mole", {0, 0, 0, 0, 0, 1}},
    {"newton", {1, 1, -2}},
    {"ohm", {1, 2, -3, -2}},
    {"pascal", {1, -1, -2}},
    {"radian", {}},
    {"second", {0, 0, 1}},
    {"siemens", {-1, -2, 3, 2}},
    {"sievert", {0, 2, -2}},
    {"steradian", {}},
    {"tesla", {1, 0, -2, -1}},
    {"volt", {1, 2, -3, -1}},
    {"watt", {1, 2, -3}},
    {"weber", {1, 2, -2, -1}},
});

}  // namespace

bool Unit::converts_to(const Unit& other) const { return times(other.power(-1)).is_dimensionless(); }

Unit Unit::times(const Unit& other) const {
  Unit product{factor * other.factor, 0, exponents};
  for (const auto& [base, exponent] : other.exponents) product.exponents[base] += exponent;
  std::erase_if(product.exponents, [](const auto& entry) { return std::abs(entry.second) < 1e-9; });
  return product;
}

Unit Unit::power(double exponent) const {
  Unit result{std::pow(factor, exponent), exponent == 1 ? shift : 0, {}};
  if (exponent == 0) return result;
  for (const auto& [base, own] : exponents) result.exponents[base] = own * exponent;
  return result;
}

std::optional<Unit> si_unit(std::string_view name) {
  for (const Definition& definition : definitions) {
    if (definition.name != name) continue;
    Unit unit{definition.factor, definition.shift, {}};
    for (std::size_t i = 0; i < base_names.size(); ++i) {
      if (definition.exponents[i] != 0) unit.exponents[base_names[i]] = definition.exponents[i];
    }
    return unit;
  }
  return std::nullopt;
}

}  // namespace dtcrit
