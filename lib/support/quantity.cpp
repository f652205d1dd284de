#include "lib/support/quantity.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

struct Suffix {
  Quantity kind;
  std::string_view text;
  double multiplier;
  double divisor = 1;  ///< dividing keeps 0.25mm exactly equal to 0.025
};

using enum Quantity;
constexpr auto suffixes = std::to_array<Suffix>({
    {Fraction, "%", 1, 100},
    {Time, "s", 1000},
    {Time, "ms", 1},
    {Time, "us", 1, 1000},
    {Time, "ns", 1, 1e6},
    {Length, "m", 100},
    {Length, "cm", 1},
    {Length, "mm", 1, 10},
    {Length, "um", 1, 1e4},
    {Diffusivity, "cm2/ms", 1},
    {Diffusivity, "mm2/ms", 1, 100},
    {Diffusivity, "cm2/s", 1, 1000},
    {Diffusivity, "mm2/s", 1, 1e5},
    {Diffusivity, "m2/s", 10},
    {Conductivity, "S/m", 1},
    {Conductivity, "mS/mm", 1},
    {Conductivity, "mS/cm", 1, 10},
    {Conductivity, "S/cm", 100},
    {SurfaceToVolume, "/cm", 1},
    {SurfaceToVolume, "/mm", 10},
    {SurfaceToVolume, "/um", 1e4},
    {SurfaceToVolume, "/m", 1, 100},
    {Capacitance, "uF/cm2", 1},
    {Capacitance, "uF/mm2", 100},
    {Capacitance, "F/m2", 100},
});

}  // namespace

double parse_quantity(std::string_view text, Quantity kind) {
  const std::string plain =
      replace_all(replace_all(replace_all(replace_all(trim(text), "µ", "u"), "μ", "u"), "^2", "2"), "²", "2");
  std::optional<double> value = parse_number(plain);
  std::vector<std::string> known;
  for (const Suffix& suffix : suffixes) {
    if (suffix.kind != kind) continue;
    known.emplace_back(suffix.text);
    if (value || !plain.ends_with(suffix.text)) continue;
    if (const auto number = parse_number(plain.substr(0, plain.size() - suffix.text.size())))
      value = *number * suffix.multiplier / suffix.divisor;
  }
  if (value && std::isfinite(*value)) return *value;
  const bool has_comma = plain.find(',') != std::string::npos;
  throw InputError(fmt::format("'{}' is not a finite number{}", text,
                               has_comma       ? " (write decimals with a point)"
                               : known.empty() ? ""
                                               : " (it may end in " + join(known, ", ") + ")"));
}

double parse_positive(std::string_view text, Quantity kind) {
  const double value = parse_quantity(text, kind);
  if (value <= 0) throw InputError(fmt::format("must be positive, not {}", text));
  return value;
}

}  // namespace dtcrit
