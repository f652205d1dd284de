#include "lib/model/cellml/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

constexpr auto prefixes = std::to_array<std::pair<std::string_view, int>>({
    {"yotta", 24}, {"zetta", 21}, {"exa", 18},   {"peta", 15},   {"tera", 12},  {"giga", 9},    {"mega", 6},
    {"kilo", 3},   {"hecto", 2},  {"deka", 1},   {"deca", 1},    {"deci", -1},  {"centi", -2},  {"milli", -3},
    {"micro", -6}, {"nano", -9},  {"pico", -12}, {"femto", -15}, {"atto", -18}, {"zepto", -21}, {"yocto", -24},
});

double prefix_of(const Element& unit) {
  const std::string prefix = unit.attribute("prefix").value_or("0");
  for (const auto& [name, exponent] : prefixes) {
    if (name == prefix) return std::pow(10.0, exponent);
  }
  const auto exponent = parse_number(prefix);
  if (!exponent || prefix.find_first_not_of("+-0123456789") != std::string::npos) {
    invalid(unit, fmt::format("the prefix '{}' is neither an SI prefix nor an integer", prefix));
  }
  return std::pow(10.0, *exponent);
}

double number_of(const Element& unit, std::string_view attribute, double otherwise) {
  const auto text = unit.attribute(attribute);
  if (!text) return otherwise;
  const auto value = parse_number(*text);
  if (!value) invalid(unit, fmt::format("the {} '{}' is not a number", attribute, *text));
  return *value;
}

}  // namespace

Unit UnitResolver::named(const std::string& name, const UnitScope& scope, const Element& user) {
  if (scope.component != nullptr) {
    for (const Element* units : scope.component->all("units")) {
      if ((*units)["name"] == name) return defined_by(*units, scope);
    }
  }
  if (const auto found = scope.document->units.find(name); found != scope.document->units.end()) {
    const auto& [element, imported_from] = found->second;
    return imported_from == nullptr ? defined_by(*element, {scope.document})
                                    : named((*element)["units_ref"], {imported_from}, *element);
  }
  if (const auto unit = si_unit(name)) return *unit;
  std::vector<std::string> known;
  for (const auto& entry : scope.document->units) known.push_back(entry.first);
  invalid(user, fmt::format("the units '{}' are not defined{}", name, suggestion(name, known)));
}

bool UnitResolver::is_defined(const std::string& name, const UnitScope& scope) {
  const auto has_that_name = [&](const Element* units) { return (*units)["name"] == name; };
  return scope.document->units.contains(name) || si_unit(name) ||
         (scope.component != nullptr && std::ranges::any_of(scope.component->all("units"), has_that_name));
}

void UnitResolver::check_definitions(const UnitScope& scope) {
  std::set<std::string> names;
  for (const Element* units : (scope.component != nullptr ? *scope.component : scope.document->root).all("units")) {
    const std::string name = (*units)["name"];
    const bool dropped_in_version_2 = name == "celsius" || name == "liter" || name == "meter";
    if (si_unit(name) && !(dropped_in_version_2 && scope.document->is_version_2()))
      invalid(*units, fmt::format("the standard unit '{}' cannot be redefined", name));
    if (!names.insert(name).second) invalid(*units, fmt::format("the units '{}' are defined twice", name));
    defined_by(*units, scope);
  }
}

Unit UnitResolver::defined_by(const Element& units, const UnitScope& scope) {
  if (const auto found = resolved_.find(&units); found != resolved_.end()) return found->second;
  if (std::find(resolving_.begin(), resolving_.end(), &units) != resolving_.end()) {
    invalid(units, fmt::format("the units '{}' are defined in terms of themselves", units["name"]));
  }
  if (resolving_.size() > limits::nesting_depth)
    throw InputError(units.where, fmt::format("units are nested deeper than the limit of {}", limits::nesting_depth));
  const auto factors = units.all("unit");
  if (units["base_units"] == "yes" && !factors.empty()) invalid(units, "base units cannot contain <unit>");
  resolving_.push_back(&units);
  Unit result;
  if (factors.empty()) result.exponents[units["name"]] = 1;
  for (const Element* factor : factors) {
    const Unit unit = factor_of(*factor, scope, factors.size() == 1);
    result = factors.size() == 1 ? unit : result.times(unit);
  }
  resolving_.pop_back();
  return resolved_[&units] = result;
}

/// multiplier * (prefix * unit)^exponent; an offset is what the new unit reads when the old one reads zero.
Unit UnitResolver::factor_of(const Element& unit, const UnitScope& scope, bool alone) {
  const double exponent = number_of(unit, "exponent", 1);
  const double offset = number_of(unit, "offset", 0);
  if (offset != 0 && (!alone || exponent != 1))
    invalid(unit, "a unit with an offset must stand alone, with exponent 1");
  Unit result = named(unit["units"], scope, unit)
                    .scaled(prefix_of(unit))
                    .power(exponent)
                    .scaled(number_of(unit, "multiplier", 1));
  if (offset != 0) result.shift -= result.factor * offset;
  return result;
}

}  // namespace dtcrit::cellml
