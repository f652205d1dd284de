#include "analysis/accuracy/step_map.hpp"

#include <fmt/format.h>

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/accuracy/spacing.hpp"
#include "analysis/theory/prediction.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/simulation.hpp"

namespace dtcrit {
namespace {

/// Where a power law through two points has this value.
double log_interpolated(double from, double to, double value_from, double value_to, double value) {
  return from * std::pow(to / from, std::log(value / value_from) / std::log(value_to / value_from));
}

std::vector<double> mapped_steps(const Scheme& scheme, const Range& limits) {
  constexpr int count = 10;
  // An exponential scheme is accurate only far below its limit.
  const double lowest = limits.low / (scheme.exponential == Exponential::None ? 3 : 40);
  std::vector<double> steps(count);
  for (int k = 0; k < count; ++k) steps[k] = lowest * std::pow(2.2 * limits.high / lowest, k / (count - 1.0));
  return steps;
}

}  // namespace

std::vector<std::pair<double, double>> StepMap::line_of_error(double level) const {
  std::vector<std::pair<double, double>> line;
  const auto rises_through = [&](const Point& a, const Point& b) {
    return a.error > 0 && a.error <= level && b.error > level;
  };
  for (const Column& column : columns) {
    const auto before = std::ranges::adjacent_find(column.points, rises_through);
    if (before != column.points.end())
      line.emplace_back(column.dx,
                        log_interpolated(before[0].dt, before[1].dt, *before[0].error, *before[1].error, level));
  }
  for (std::size_t k = 0; k < columns[0].points.size(); ++k) {
    const auto before =
        std::ranges::adjacent_find(columns, rises_through, [&](const Column& column) { return column.points[k]; });
    if (before != columns.end())
      line.emplace_back(
          log_interpolated(before[0].dx, before[1].dx, *before[0].points[k].error, *before[1].points[k].error, level),
          before->points[k].dt);
  }
  // The line falls to the right, so dx / dt rises along it.
  std::ranges::sort(line, {}, [](const auto& point) { return point.first / point.second; });
  return line;
}

std::vector<StepMap> step_maps(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes) {
  const Domain domain = make_domain(settings);
  if (domain.tissue != Tissue::Cable)
    throw InputError("the map varies the spacing of a cable; leave out --mesh and --tissue");
  std::vector<Study> studies;
  std::vector<StepMap> maps(schemes.size());
  std::vector<Range> limits(schemes.size(), {HUGE_VAL, 0});
  for (int k = -4; k <= 2; ++k) {
    Settings own = settings;
    own.dx =
        domain.length / std::max(2.0, std::round(domain.length / (domain.space->spacing() * std::pow(2, k / 2.0))));
    if (settings.progress) settings.progress(fmt::format("solving at dx = {:.3g} cm", *own.dx));
    const Analysis predicted = predict(studies.emplace_back(prepare_study(source, own)), schemes);
    for (std::size_t s = 0; s < schemes.size(); ++s) {
      const SchemeSteps& steps = predicted.schemes[s];
      maps[s].scheme = steps.scheme;
      maps[s].columns.push_back({*own.dx, steps.theory ? std::optional(steps.theory->dt) : std::nullopt, {}});
      limits[s] = limits[s].joined(
          {steps.safe.dt, std::clamp(maps[s].columns.back().theory.value_or(0), steps.safe.dt, 10 * steps.safe.dt)});
    }
  }
  parallel_jobs(studies.size(), settings.thread_count(), [&](std::size_t c) {
    const Study& study = studies[c];
    const std::optional<ErrorEstimator> estimator = ErrorEstimator::of(study);
    const std::optional<SpacingErrors> spacing = spacing_errors(study);
    for (std::size_t s = 0; s < schemes.size(); ++s) {
      for (const double dt : mapped_steps(schemes[s], limits[s])) {
        if (settings.progress)
          settings.progress(fmt::format("running {} at dx = {:.3g} cm and dt = {:.3g} ms", schemes[s].name,
                                        maps[s].columns[c].dx, dt));
        const bool is_intact =
            simulate(study, schemes[s], dt, {.criterion = Criterion::Intact, .trace_failure = false}).verdict ==
            Verdict::Intact;
        const std::optional<double> in_time =
            is_intact && estimator && spacing ? estimator->errors(schemes[s], dt, ErrorEstimator::Apd::Never).velocity
                                              : std::nullopt;
        maps[s].columns[c].points.push_back(
            {dt, is_intact, in_time ? std::optional(std::abs(*in_time) + std::abs(spacing->overall)) : std::nullopt});
      }
    }
  });
  return maps;
}

}  // namespace dtcrit
