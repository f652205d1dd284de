#include "reports/figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

/// A range that holds all the panel's data with some room.
Limits range_of_data(const Panel& panel, std::size_t column) {
  const bool is_logarithmic = (column == 0 ? panel.x : panel.y).logarithmic;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Series& series : panel.series) {
    for (const std::vector<double>& row : series.rows) {
      if (row.empty() || !std::isfinite(row[column]) || (is_logarithmic && row[column] <= 0)) continue;
      low = std::min(low, row[column]);
      high = std::max(high, row[column]);
    }
  }
  if (low > high) return {1, 10};
  // A factor of 5 holds two labels of a logarithmic axis.
  if (const double room = std::max(1.25, std::sqrt(5 * low / high)); is_logarithmic) return {low / room, high * room};
  const double room = 0.06 * std::max({high - low, 1e-6 * std::abs(high), 1e-9});
  return {low - room, high + room};
}

std::string tick_text(double value) { return replace_all(fmt::format("{:.10g}", value + 0.0), "-", "−"); }

std::string power_of_ten(int exponent) {
  if (std::abs(exponent) <= 3) return tick_text(std::pow(10.0, exponent));
  constexpr std::array digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = exponent < 0 ? "10⁻" : "10";
  for (const char digit : std::to_string(std::abs(exponent))) text += digits[static_cast<std::size_t>(digit - '0')];
  return text;
}

std::vector<std::pair<double, std::string>> ticks_for(const Axis& axis, double most) {
  const auto [low, high] = *axis.range;
  std::vector<std::pair<double, std::string>> ticks;
  if (axis.logarithmic && high > 3 * low) {
    const double decades = std::log10(high / low);
    const int stride = static_cast<int>(std::ceil(decades / most));
    for (auto exponent = static_cast<int>(std::floor(std::log10(low))); std::pow(10.0, exponent) <= high; ++exponent) {
      for (const int multiple : {1, 2, 5}) {
        const double value = multiple * std::pow(10.0, exponent);
        if (value < low || value > high || exponent % stride != 0 ||
            (multiple > 1 && decades > std::max(1.5, most / 3.5)))
          continue;
        const std::string power = power_of_ten(exponent);
        ticks.emplace_back(value, multiple == 1             ? power
                                  : std::abs(exponent) <= 3 ? tick_text(value)
                                                            : fmt::format("{}×{}", multiple, power));
      }
    }
    return ticks;
  }
  const double least = (high - low) / most;
  const double decade = std::pow(10.0, std::floor(std::log10(least)));
  const double step = decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
  const double first = std::ceil(low / step - 1e-9);
  for (int k = 0; k <= most + 1 && (first + k) * step <= high + 1e-9 * step; ++k)
    ticks.emplace_back((first + k) * step, tick_text((first + k) * step));
  return ticks;
}

void limit_axes(Figure& figure, Axis Panel::*member, const std::optional<Limits>& limits, std::string_view option) {
  if (!limits) return;
  const Label quantity = (figure.panels.back().*member).label;
  for (Panel& panel : figure.panels) {
    Axis& axis = panel.*member;
    if (axis.label != quantity) continue;
    if (axis.logarithmic && limits->first <= 0)
      throw InputError(fmt::format("{}: this axis is logarithmic, so its limits must be positive", option));
    axis.range = limits;
    axis.ticks.clear();
  }
}

/// One panel fits a journal's column, and several its page.
Limits natural_size(const Figure& figure) {
  const auto columns = static_cast<double>(figure.columns);
  const double rows = std::ceil(static_cast<double>(figure.panels.size()) / columns);
  const Panel& first = figure.panels[0];
  const double width = figure.columns == 1 ? 8.6 : 17.4;
  const double aspect = (first.y.range->second - first.y.range->first) / (first.x.range->second - first.x.range->first);
  const double shape = first.equal_scales   ? std::clamp(aspect, 0.4, 1.1) * (figure.columns == 2 ? 0.8 : 0.92)
                       : figure.columns > 2 ? 1
                       : rows > 1           ? 0.55
                                            : 0.72;
  const double legend = 0.42 * std::ceil(static_cast<double>(legend_of(figure).size()) / (figure.columns == 1 ? 2 : 4));
  return {width, 0.9 + legend + rows * (shape * (width / columns - 1.5) + (first.title.empty() ? 1.3 : 2))};
}

}  // namespace

Label Label::formula(std::string tex) {
  Label label(std::move(tex));
  label.has_formulas = true;
  return label;
}

std::string state_label(const std::string& name) { return name.size() > 16 ? name.substr(name.rfind('.') + 1) : name; }

std::string_view name_of(Series::Style style) {
  constexpr auto names = std::to_array<std::string_view>(
      {"line", "dashed", "guide", "dots", "crosses", "markers", "line with markers", "image", "area", "name"});
  return names[static_cast<std::size_t>(style)];
}

Panel fitted(Panel panel) {
  if (!panel.x.range) panel.x.range = range_of_data(panel, 0);
  if (!panel.y.range) panel.y.range = range_of_data(panel, 1);
  return panel;
}

Figure small_panels(std::string title, std::vector<Panel> panels) {
  const std::size_t count = panels.size();
  return {std::move(title), std::move(panels), count == 4 ? 2 : count > 12 ? 4 : std::clamp<std::size_t>(count, 1, 3)};
}

Figure framed(Figure figure, const Framing& framing) {
  for (Panel& panel : figure.panels)
    std::erase_if(panel.series, [](const Series& series) { return series.rows.empty(); });
  if (figure.panels.empty() ||
      std::ranges::any_of(figure.panels, [](const Panel& panel) { return panel.series.empty(); }))
    throw InputError("there is nothing to plot");
  figure.title = framing.title.value_or(figure.title);
  limit_axes(figure, &Panel::x, framing.x, "--xlim");
  limit_axes(figure, &Panel::y, framing.y, "--ylim");
  for (Panel& panel : figure.panels) panel = fitted(panel);
  figure.size = framing.size.value_or(figure.size.value_or(natural_size(figure)));
  const double across = std::clamp(figure.size->first / static_cast<double>(figure.columns) - 1, 4.0, 7.0);
  for (Panel& panel : figure.panels) {
    if (panel.x.ticks.empty()) panel.x.ticks = ticks_for(panel.x, across);
    if (panel.y.ticks.empty()) panel.y.ticks = ticks_for(panel.y, 6);
  }
  return figure;
}

std::vector<const Series*> legend_of(const Figure& figure) {
  std::vector<const Series*> listed;
  for (const Panel& panel : figure.panels) {
    for (const Series& series : panel.series) {
      const bool is_new =
          std::ranges::none_of(listed, [&](const Series* other) { return other->title == series.title; });
      if (is_new && !series.title.empty() && series.style != Series::Style::Name) listed.push_back(&series);
    }
  }
  return listed;
}

}  // namespace dtcrit
