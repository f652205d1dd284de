#include "reports/accuracy_figures.hpp"

#include <fmt/format.h>

#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

using Style = Series::Style;

Label named_step(const std::string& name, double dt) {
  return Label::formula(fmt::format(R"($\Delta t_{{\mathrm{{{}}}}}$ = {:.4g} ms)", name, dt));
}

Series computed_upstroke(const ErrorEstimator& estimator, const Scheme& scheme, double dt, const std::string& label,
                         std::size_t colour, const Range& times) {
  Study study = estimator.study();
  study.end_time = std::max(dt, times.high);
  const bool shows_steps = times.span() / dt < 150;
  Series series{named_step(label, dt), shows_steps ? Style::LineWithMarkers : Style::Line, colour};
  RunOptions options{.trace_failure = false, .observe_every = times.span() / 400};
  options.observe = [&](double time, std::span<const double> potential) {
    if (times.contains(time)) series.rows.push_back({time, potential[study.probes[0]]});
  };
  simulate(study, scheme, dt, options);
  return series;
}

}  // namespace

Figure error_figure(const ErrorEstimator& estimator, const Scheme& scheme, const SchemeSteps& steps, double tolerance) {
  constexpr int points = 9;
  constexpr double smallest_shown = 1e-3;  // %, about the reference solution's own error
  const SafeStep& safe = steps.safe;
  const double lowest = std::min(safe.accurate.value_or(safe.dt), safe.dt / 2) / 2;
  const auto step_at = [&](std::size_t k) {
    return lowest * std::pow(safe.dt / lowest, static_cast<double>(k) / (points - 1));
  };
  std::array<WaveErrors, points> errors;
  parallel_jobs(points, estimator.study().threads(),
                [&](std::size_t k) { errors[k] = estimator.errors(scheme, step_at(k)); });

  const double highest = std::min(std::max(safe.dt, steps.theory ? steps.theory->dt : 0), 30 * safe.dt);
  Panel panel{{step_label(), true, {{lowest / 1.3, highest * 1.3}}}, {"size of the error (%)", true}};
  Range shown{100 * tolerance, 100 * tolerance};
  const auto kinds = std::to_array<std::pair<const char*, std::optional<double> WaveErrors::*>>(
      {{"velocity", &WaveErrors::velocity},
       {"time to the upstroke", &WaveErrors::upstroke},
       {"APD", &WaveErrors::apd}});
  for (const auto& [title, member] : kinds) {
    Series series{title, Style::LineWithMarkers, member == &WaveErrors::apd ? 1U : 0U};
    for (std::size_t k = 0; k < errors.size(); ++k) {
      if (!(errors[k].*member)) continue;
      const double size = std::max(smallest_shown, 100 * std::abs(*(errors[k].*member)));
      series.rows.push_back({step_at(k), size});
      shown = shown.joined({size, size});
    }
    panel.series.push_back(series);
  }
  panel.y.range = {shown.low / 2, shown.high * 3};
  panel.series.push_back({fmt::format("tolerance {:g}%", 100 * tolerance),
                          Style::Guide,
                          1,
                          {{panel.x.range->first, 100 * tolerance}, {panel.x.range->second, 100 * tolerance}}});
  const auto mark = [&](const char* name, double dt, Style style, std::size_t colour) {
    panel.series.push_back(
        {named_step(name, dt), style, colour, {{dt, panel.y.range->first}, {dt, panel.y.range->second}}});
  };
  mark("safe", safe.dt, Style::Line, 3);
  if (safe.accurate) mark("accurate", *safe.accurate, Style::Dashed, 2);
  if (steps.theory && steps.theory->dt <= highest) mark("theory", steps.theory->dt, Style::Dashed, 6);
  return {fmt::format("{}, {}: error against step", estimator.study().model().name, scheme.name), {panel}};
}

Figure upstroke_figure(const ErrorEstimator& estimator, const Scheme& scheme, const SafeStep& safe) {
  const Study& study = estimator.study();
  const double activation = estimator.activation_time();
  const double delay = activation * std::abs(1 / (1 + std::max(-0.8, safe.errors.velocity.value_or(0))) - 1);
  const double room = std::max(3.0, 10 * safe.dt);
  const Range times{std::max(0.0, activation - room), activation + delay + 1.5 * room};
  Panel panel{{"time (ms)", false, {{times.low, times.high}}},
              {study.model().potential_has_units ? "potential (mV)" : "potential"}};
  panel.series.push_back(computed_upstroke(estimator, scheme, safe.dt, "safe", 3, times));
  if (safe.accurate && *safe.accurate < safe.dt)
    panel.series.push_back(computed_upstroke(estimator, scheme, *safe.accurate, "accurate", 2, times));
  Series truth{"reference solution", Style::Dashed, 6};
  for (int k = 0; k <= 400; ++k) {
    const double time = std::lerp(times.low, times.high, k / 400.0);
    truth.rows.push_back({time, estimator.truth().state_at(time)[study.model().potential]});
  }
  panel.series.push_back(truth);
  const std::string where =
      study.space().dimension() == 0 ? "" : fmt::format(" at x = {:.2g} cm", estimator.truth().position);
  return {fmt::format("{}, {}: the upstroke{}", study.model().name, scheme.name, where), {panel}};
}

}  // namespace dtcrit
