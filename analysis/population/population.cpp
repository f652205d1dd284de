#include "analysis/population/population.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>

#include "analysis/population/table.hpp"
#include "dtcrit/errors.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {
namespace {

/// SplitMix64. The standard library's distributions differ between implementations; a seed must not.
std::uint64_t mixed(std::uint64_t x) {
  x += 0x9E3779B97F4A7C15ULL;
  x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  x = (x ^ (x >> 27U)) * 0x94D049BB133111EBULL;
  return x ^ (x >> 31U);
}

std::pair<std::string, std::string> name_and_values(const std::string& text) {
  const std::vector<std::string> parts = split(text, '=');
  if (parts.size() != 2 || parts[0].empty()) throw InputError(fmt::format("'{}' is not of the form NAME=VALUES", text));
  return {swept_name(parts[0]), parts[1]};
}

}  // namespace

bool is_tissue_parameter(const std::string& name) { return name == "dx" || name == "length" || name == "diffusion"; }

void Population::add_name(const std::string& name) {
  if (std::find(names_.begin(), names_.end(), name) != names_.end())
    throw InputError(fmt::format("'{}' is swept twice", name));
  names_.push_back(name);
}

void Population::add_axis(Axis axis) {
  if (axis.size > limits::sweep_cases / size())
    throw InputError(fmt::format("the sweep has more than the limit of {} cases", limits::sweep_cases));
  axes_.push_back(std::move(axis));
}

void Population::add_grid(const std::string& text) {
  const auto [name, values] = name_and_values(text);
  add_name(name);
  Axis axis;
  if (const std::vector<std::string> range = split(values, ':'); range.size() == 3) {
    const std::size_t count = parse_count(range[2], limits::sweep_cases);
    const double low = swept_value(name, range[0]);
    const double high = swept_value(name, range[1]);
    for (std::size_t k = 0; k < count; ++k)
      axis.rows.push_back(
          std::lerp(low, high, count == 1 ? 0 : static_cast<double>(k) / static_cast<double>(count - 1)));
  } else {
    for (const std::string& value : split(values, ',')) axis.rows.push_back(swept_value(name, value));
  }
  axis.size = axis.rows.size();
  add_axis(std::move(axis));
}

void Population::add_sample(const std::vector<std::string>& ranges, std::size_t count, std::uint64_t seed) {
  Axis axis{count, {}, {}, seed};
  for (const std::string& text : ranges) {
    const auto [name, values] = name_and_values(text);
    add_name(name);
    const std::vector<std::string> parts = split(values, ':');
    const std::string law = parts.size() == 3 ? parts[2] : "";
    if (parts.size() != 2 && law != "log" && law != "normal")
      throw InputError(fmt::format("'{}' must be NAME=LOW:HIGH, NAME=LOW:HIGH:log or NAME=MEAN:SD:normal", text));
    const Draw& draw = axis.draws.emplace_back(Draw{law == "log"      ? Law::LogUniform
                                                    : law == "normal" ? Law::Normal
                                                                      : Law::Uniform,
                                                    swept_value(name, parts[0]), swept_value(name, parts[1])});
    if (draw.law == Law::LogUniform && !(draw.first * draw.second > 0))
      throw InputError(fmt::format("'{}': a logarithmic range cannot include 0", text));
  }
  add_axis(std::move(axis));
}

void Population::add_table(std::string_view text, const std::string& file) {
  ParameterTable table = parse_parameter_table(text, file);
  try {
    for (const std::string& name : table.names) add_name(name);
  } catch (const InputError& error) {
    throw InputError({file}, error.what());
  }
  label_names_.insert(label_names_.end(), table.label_names.begin(), table.label_names.end());
  warnings_.insert(warnings_.end(), table.warnings.begin(), table.warnings.end());
  add_axis({table.values.size() / table.names.size(), std::move(table.values), {}, 0, std::move(table.labels)});
}

std::vector<std::string> Population::labels(std::size_t index) const {
  std::vector<std::string> labels;
  std::size_t stride = size();
  for (const Axis& axis : axes_) {
    stride /= axis.size;
    const std::size_t width = axis.labels.size() / axis.size;
    for (std::size_t c = 0; c < width; ++c) labels.push_back(axis.labels[index / stride % axis.size * width + c]);
  }
  return labels;
}

std::size_t Population::size() const {
  std::size_t product = 1;
  for (const Axis& axis : axes_) product *= axis.size;
  return product;
}

std::vector<double> Population::member(std::size_t index) const {
  std::vector<double> values;
  std::size_t stride = size();
  for (const Axis& axis : axes_) {
    stride /= axis.size;
    const std::size_t row = index / stride % axis.size;
    const std::size_t width = axis.rows.size() / axis.size;
    for (std::size_t c = 0; c < width; ++c) values.push_back(axis.rows[row * width + c]);
    std::uint64_t bits = mixed(mixed(axis.seed) + row);
    for (const auto& [law, first, second] : axis.draws) {
      bits = mixed(bits);
      const double u = std::ldexp(static_cast<double>(bits >> 12U) + 0.5, -52);
      values.push_back(law == Law::Uniform ? std::lerp(first, second, u)
                       : law == Law::LogUniform
                           ? first * std::pow(second / first, u)
                           : first + second * std::numbers::sqrt2 * boost::math::erf_inv(2 * u - 1));
    }
  }
  return values;
}

}  // namespace dtcrit
