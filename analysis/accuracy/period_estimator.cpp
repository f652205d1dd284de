#include "analysis/accuracy/period_estimator.hpp"

#include "analysis/accuracy/tolerance_search.hpp"
#include "solvers/run/trial.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

/// The cycle before the first of them is still settling.
constexpr std::size_t timed_cycles = 3;
constexpr std::size_t timed_spikes = timed_cycles + 2;

std::optional<double> mean_period(std::span<const double> spikes) {
  if (spikes.size() < timed_spikes) return std::nullopt;
  return (spikes[timed_spikes - 1] - spikes[1]) / timed_cycles;
}

}  // namespace

std::optional<PeriodEstimator> PeriodEstimator::of(const Study& study) {
  constexpr double slowest_run = 2.5;  // times the true period
  if (!study.self_firing || !study.threshold) return std::nullopt;
  try {
    for (const double span : {200.0, 4000.0, 16000.0}) {
      const History alone = solve_cell(study.cell, {}, study.start, span);
      const std::vector<double> spikes = alone.activations(study.model().potential, *study.threshold);
      const std::optional<double> period = mean_period(spikes);
      if (!period) continue;
      const double end_time = slowest_run * spikes[timed_spikes - 1];
      return PeriodEstimator(std::make_shared<Study>(derive_study(study, cell_domain(), {}, end_time, study.start)),
                             *period);
    }
  } catch (const SolverError&) {
    return std::nullopt;  // it blows up after the user's end time
  }
  return std::nullopt;
}

std::optional<double> PeriodEstimator::error(const Scheme& scheme, double dt, MeasuredRuns& runs) const {
  const Study& cell = *cell_;
  if (nominal_step_seconds(cell, scheme) * cell.end_time / dt > measured_run_seconds || dt > cell.end_time)
    return std::nullopt;
  const Threshold& threshold = cell.threshold.value();
  std::vector<double> spikes;
  double last = cell.start[cell.model().potential];
  RunOptions options{.criterion = Criterion::Intact, .trace_failure = false};
  options.observe = [&](double time, std::span<const double> potential) {
    if (threshold.is_passed(potential[0]) && !threshold.is_passed(last))
      spikes.push_back(time - dt * (potential[0] - threshold.level) / (potential[0] - last));
    last = potential[0];
  };
  const MeasuredRun& run = runs.emplace_back(cell_, simulate(cell, scheme, dt, options));
  const std::optional<double> period = mean_period(spikes);
  return period && !run.failure ? std::optional(*period / period_ - 1) : std::nullopt;
}

std::optional<double> PeriodEstimator::accurate_step(const Scheme& scheme, double largest, double tolerance,
                                                     MeasuredRuns& runs) const {
  const auto measure = [&](double dt) { return error(scheme, dt, runs); };
  const std::optional<double> there = measure(largest);
  if (!there) return std::nullopt;
  if (std::abs(*there) <= tolerance) return largest;
  return ToleranceSearch(measure, tolerance, scheme.order).from(largest, *there);
}

}  // namespace dtcrit
