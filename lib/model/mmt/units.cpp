#include "lib/model/mmt/units.hpp"

#include <array>

#include "lib/support/text.hpp"

namespace dtcrit::mmt {
namespace {

struct Symbol {
  std::string_view text;
  std::string_view si_name;
  double multiplier = 1;
};

constexpr auto symbols = std::to_array<Symbol>({
    {"1", "dimensionless"},
    {"g", "gram"},
    {"m", "metre"},
    {"s", "second"},
    {"A", "ampere"},
    {"K", "kelvin"},
    {"cd", "candela"},
    {"mol", "mole"},
    {"V", "volt"},
    {"C", "coulomb"},
    {"F", "farad"},
    {"S", "siemens"},
    {"J", "joule"},
    {"N", "newton"},
    {"W", "watt"},
    {"Pa", "pascal"},
    {"Hz", "hertz"},
    {"L", "litre"},
    {"min", "second", 60},
    {"minute", "second", 60},
    {"hour", "second", 3600},
    {"hr", "second", 3600},
    {"h", "second", 3600},
    {"day", "second", 86400},
    {"week", "second", 604800},
    {"kg", "kilogram"},
    {"rad", "radian"},
    {"sr", "steradian"},
    {"Wb", "weber"},
    {"T", "tesla"},
    {"H", "henry"},
    {"lm", "lumen"},
    {"lx", "lux"},
    {"Bq", "becquerel"},
    {"Gy", "gray"},
    {"Sv", "sievert"},
    {"kat", "katal"},
    {"cc", "litre", 1e-3},
    {"angstrom", "metre", 1e-10},
    {"bar", "pascal", 1e5},
    {"atm", "pascal", 101325},
});

constexpr auto prefixes = std::to_array<std::pair<char, double>>({
    {'y', 1e-24},
    {'z', 1e-21},
    {'a', 1e-18},
    {'f', 1e-15},
    {'p', 1e-12},
    {'n', 1e-9},
    {'u', 1e-6},
    {'m', 1e-3},
    {'c', 1e-2},
    {'d', 1e-1},
    {'h', 1e2},
    {'k', 1e3},
    {'M', 1e6},
    {'G', 1e9},
    {'T', 1e12},
    {'E', 1e15},
    {'Z', 1e18},
    {'Y', 1e21},
});

std::optional<Unit> unprefixed(std::string_view text) {
  if (text == "M" || text == "molar") return si_unit("mole")->times(si_unit("litre")->power(-1));
  for (const Symbol& symbol : symbols) {
    if (symbol.text == text) return si_unit(symbol.si_name)->scaled(symbol.multiplier);
  }
  return si_unit(text.size() > 2 ? lower_case(text) : std::string(text));
}

std::optional<Unit> simple_unit(std::string_view text) {
  if (auto unit = unprefixed(text)) return unit;
  for (const auto& [letter, multiplier] : prefixes) {
    if (!text.starts_with(letter)) continue;
    if (const auto unit = unprefixed(text.substr(1))) return unit->scaled(multiplier);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Unit> parse_unit(std::string_view text) {
  Unit result;
  if (const std::size_t open = text.find('('); open != std::string_view::npos && text.ends_with(')')) {
    const auto multiplier = parse_number(text.substr(open + 1, text.size() - open - 2));
    if (!multiplier) return std::nullopt;
    result.factor = *multiplier;
    text = text.substr(0, open);
  }
  for (double sign = 1;;) {
    const std::size_t end = text.find_first_of("*/");
    const std::vector<std::string> parts = split(text.substr(0, end), '^');
    const auto unit = simple_unit(parts[0]);
    const auto exponent = parts.size() == 1 ? 1.0 : parse_number(parts[1]);
    if (!unit || !exponent || parts.size() > 2) return std::nullopt;
    result = result.times(unit->power(sign * *exponent));
    if (end == std::string_view::npos) return result;
    sign = text[end] == '/' ? -1 : 1;
    text.remove_prefix(end + 1);
  }
}

}  // namespace dtcrit::mmt
