#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace dtcrit {

/// A physical unit: a value x in it is factor * x + shift in SI base units.
struct Unit {
  double factor = 1;
  double shift = 0;
  std::map<std::string, double> exponents;  ///< of base units; zero exponents are left out

  [[nodiscard]] bool is_dimensionless() const { return exponents.empty(); }
  [[nodiscard]] bool converts_to(const Unit& other) const;
  [[nodiscard]] Unit times(const Unit& other) const;
  [[nodiscard]] Unit power(double exponent) const;
  [[nodiscard]] Unit scaled(double multiplier) const { return {factor * multiplier, shift, exponents}; }
};

/// An SI unit by its full name, such as "volt".
std::optional<Unit> si_unit(std::string_view name);

}  // namespace dtcrit
