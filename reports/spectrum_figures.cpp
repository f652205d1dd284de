#include "reports/spectrum_figures.hpp"

#include <fmt/format.h>

#include <map>

#include "analysis/spectra/regions.hpp"
#include "analysis/theory/theory.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

using Style = Series::Style;

Figure spectrum_figure(const Study& study, std::span<const Mode> modes, std::span<const Scheme> schemes, double dt) {
  if (modes.empty()) throw InputError("there is nothing to plot: no mode decays");
  constexpr std::size_t most_named = 6;
  const double end = study.trajectory.sites[modes[0].site].times.back();
  Panel panel{{"time (ms)", false, {{-0.02 * end, end}}}, {Label::formula(R"($−\mathrm{Re}\,\lambda$ (1/ms))"), true}};
  std::vector<Series> named;
  for (const Mode& mode : modes) {
    const bool is_named = named.size() < most_named;
    Series course{
        is_named ? fmt::format("{}: {}", named.size() + 1, state_label(study.model().states[mode.place.state].name))
                 : "other modes",
        is_named ? Style::Line : Style::Guide, is_named ? named.size() : 0};
    for (const Mode::Sample& sample : mode.course) {
      if (sample.site != mode.site) continue;
      course.rows.push_back(sample.eigenvalue.real() < 0 ? std::vector{sample.time, -sample.eigenvalue.real()}
                                                         : std::vector<double>{});
    }
    (is_named ? named : panel.series).push_back(course);
  }
  panel.series.insert(panel.series.begin(), named.begin(), named.end());

  std::map<double, std::vector<std::string>> bearers;
  for (const Scheme& scheme : schemes) {
    const std::optional<double> limit = real_axis_limit(on_test_equation(scheme, study.model()));
    if (!(limit > 0) || scheme.exponential == Exponential::All) continue;
    const bool spares_states = kind_for(scheme, 0) != MatrixKind{};
    bearers[std::round(*limit * 1e4) / 1e4 / dt].push_back(scheme.name + (spares_states ? "*" : ""));
  }
  Range shown{modes[std::min(modes.size(), most_named) - 1].rate() / 10, modes[0].rate()};
  std::string title =
      fmt::format("{}: modes of J, and the rate that each scheme bears at Δt = {:g} ms", study.model().name, dt);
  std::size_t lines = 0;
  for (const auto& [rate, names] : bearers) {
    const std::string listed =
        names.size() > 2 ? fmt::format("{} and {} more", names[0], names.size() - 1) : join(names, ", ");
    panel.series.push_back({fmt::format("{:.4g}/ms: {}", rate, listed),
                            Style::Dashed,
                            palette.size() - 1 + lines++,
                            {{panel.x.range->first, rate}, {end, rate}}});
    shown = shown.joined({rate, rate});
    if (listed.find('*') != std::string::npos && !title.ends_with(")")) title += " (*in its explicit states)";
  }
  panel.y.range = {shown.low / 2, shown.high * 2};
  return {title, {panel}, 1, {{8.6, 8 + 0.38 * static_cast<double>(named.size() + bearers.size())}}};
}

Figure wave_number_figure(const std::string& model, std::span<const WaveNumberGrowth> growths, double dt) {
  std::vector<Panel> panels;
  for (const WaveNumberGrowth& growth : growths) {
    const double last = growth.samples.back().wave_number;
    Series computed{"one step", Style::Line, 0};
    Series exact{"exact", Style::Dashed, 1};
    Range shown{0.95, 1.05};
    for (const WaveNumberGrowth::Sample& sample : growth.samples) {
      computed.rows.push_back({sample.wave_number, sample.factor});
      exact.rows.push_back({sample.wave_number, sample.true_factor});
      shown = shown.joined({sample.factor, sample.factor}).joined({sample.true_factor, sample.true_factor});
    }
    panels.push_back(
        {{Label::formula(R"($\omega$ (1/cm))"), false, {{0, last}}},
         {Label::formula(R"($\rho(R)$)"), false, {{shown.low - 0.06 * shown.span(), shown.high + 0.06 * shown.span()}}},
         {{"", Style::Guide, 0, {{0, 1}, {last, 1}}}, computed, exact},
         false,
         "",
         fmt::format("{}, t = {:.3g} ms", growth.scheme, growth.place.time)});
  }
  return small_panels(fmt::format("{}, Δt = {:g} ms: growth by wave number", model, dt), panels);
}

Figure map_figure(const std::string& model, std::span<const StepMap> maps) {
  std::vector<Panel> panels;
  for (const StepMap& map : maps) {
    Series theory{Label::formula(R"($\Delta t_{\mathrm{theory}}$)"), Style::Line, 6};
    Series intact{"run intact", Style::Markers, 0};
    Series failed{"run failed", Style::Crosses, 1};
    for (const StepMap::Column& column : map.columns) {
      if (column.theory) theory.rows.push_back({column.dx, *column.theory});
      for (const StepMap::Point& point : column.points)
        (point.is_intact ? intact : failed).rows.push_back({column.dx, point.dt});
    }
    Panel panel = fitted({{spacing_label(), true}, {step_label(), true}, {intact, failed}, false, "", map.scheme});
    panel.series.push_back(theory);
    // The lines are named below the runs.
    panel.y.range->first /= std::pow(panel.y.range->second / panel.y.range->first, 0.14);
    const auto [bottom, top] = *panel.y.range;
    bool is_lower = false;
    for (const double percent : {1, 3, 10, 30}) {
      Series line{"velocity error", Style::Dashed, 2};
      for (const auto& [dx, dt] : map.line_of_error(percent / 100)) line.rows.push_back({dx, dt});
      if (line.rows.size() < 2) continue;
      is_lower = !is_lower;
      panel.series.push_back(line);
      panel.series.push_back(
          {fmt::format("{:g}%", percent),
           Style::Name,
           0,
           {line.rows.back(), {line.rows.back()[0], bottom * std::pow(top / bottom, is_lower ? 0.015 : 0.085)}}});
    }

    panels.push_back(panel);
  }
  return small_panels(model + ": stability and accuracy", panels);
}

}  // namespace dtcrit
