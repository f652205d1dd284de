#include "solvers/run/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "lib/support/limits.hpp"
#include "solvers/run/probe.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit {
namespace {

std::size_t count_steps(const Study& study, double dt) {
  require_prepared(study);
  const double steps = std::ceil(study.end_time / dt * (1 - 1e-12));
  if (!(dt > 0) || dt > study.end_time)
    throw InputError(fmt::format("the step {:g} ms must be positive, and no longer than the end time of {:g} ms", dt,
                                 study.end_time));
  if (steps > limits::steps)
    throw InputError(
        fmt::format("a step of {:g} ms means {:.3g} steps, more than the limit of {:g}", dt, steps, limits::steps));
  return static_cast<std::size_t>(steps);
}

/// Takes the measurements that a run reports.
class Gauges {
 public:
  Gauges(const Study& study, double dt, std::size_t steps, bool map_activation)
      : study_(study), dt_(dt), steps_(steps) {
    const double start = study.start[study.model().potential];
    if (!study.threshold) return;
    probes_.assign(study.probes.size(), Probe(*study.threshold, dt, start));
    if (!map_activation) return;
    map_.assign(study.space().nodes(), std::nan(""));
    previous_.assign(map_.size(), start);
  }

  void add(std::size_t step, std::span<const double> potential) {
    if (step + 4 > steps_) last_.emplace_back(potential.begin(), potential.end());
    if (step == 0) return;
    for (std::size_t p = 0; p < probes_.size(); ++p) probes_[p].add(potential[study_.probes[p]]);
    for (std::size_t node = 0; node < map_.size(); ++node) {
      const double before = std::exchange(previous_[node], potential[node]);
      if (study_.threshold->is_passed(potential[node]) && std::isnan(map_[node]) &&
          !study_.threshold->is_passed(before)) {
        map_[node] = dt_ * (static_cast<double>(step) -
                            (potential[node] - study_.threshold->level) / (potential[node] - before));
      }
    }
  }

  [[nodiscard]] bool has(RunOptions::Enough enough) const {
    if (enough == RunOptions::Enough::Never || probes_.empty() || !probes_.back().activation_time()) return false;
    return enough == RunOptions::Enough::Activation || probes_[0].duration();
  }

  void report(Run& run) {
    for (Probe& probe : probes_) probe.finish();
    Measures& measures = run.measures;
    if (!probes_.empty()) {
      measures.activation_time = probes_[0].activation_time();
      measures.duration = probes_[0].duration();
    }
    if (probes_.size() == 2 && measures.activation_time && probes_[1].activation_time() &&
        probes_[1].activation_time() != measures.activation_time) {
      const Space& space = study_.space();
      measures.velocity = distance(space.position(study_.probes[0]), space.position(study_.probes[1])) /
                          std::abs(*probes_[1].activation_time() - *measures.activation_time);
    }
    run.activation_map = std::move(map_);
    if (run.steps < steps_ || run.verdict == Verdict::Diverged) return;
    const double end = static_cast<double>(last_.size() - 1) - (static_cast<double>(steps_) - study_.end_time / dt_);
    std::vector<double> samples(last_.size());
    for (std::size_t node = 0; node < last_[0].size(); ++node) {
      for (std::size_t k = 0; k < samples.size(); ++k) samples[k] = last_[k][node];
      measures.potential.push_back(interpolate_evenly(samples, end));
    }
    run.l2 = study_.space().l2_norm(measures.potential);
    run.h1 = study_.space().h1_seminorm(measures.potential);
  }

 private:
  const Study& study_;
  double dt_;
  std::size_t steps_;
  std::vector<Probe> probes_;
  std::vector<std::vector<double>> last_;
  std::vector<double> map_, previous_;
};

/// Times a run's steps. Reading the clock would slow a small tissue's by several percent, so those are sampled.
class StepClock {
 public:
  explicit StepClock(const Stepper& stepper) : stride_(stepper.is_small() ? 13 : 1) {}

  void take_step(Stepper& stepper) {
    constexpr std::size_t first_steps = 100;  // they prepare much, and so stand for no others
    const bool is_early = steps_ < first_steps;
    if (steps_++ % stride_ != 0 && !is_early) {
      stepper.step();
      seconds_ += latest_;
      return;
    }
    const auto before = std::chrono::steady_clock::now();
    stepper.step();
    latest_ = std::chrono::duration<double>(std::chrono::steady_clock::now() - before).count();
    seconds_ += latest_;
  }

  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  std::size_t stride_;
  std::size_t steps_ = 0;
  double latest_ = 0;
  double seconds_ = 0;
};

/// The sparse inspection has shown that something goes wrong within `steps`; this finds what does so first.
std::optional<Failure> first_failure(const Study& study, const Scheme& scheme, double dt, std::size_t steps) {
  Stepper stepper(cell_ranges(study), study.space(), study.stimulus, scheme, dt, study.threads());
  Monitor monitor(study, stepper.state(), dt, {.every_step = true}, study.threads());
  for (std::size_t step = 0; step < steps && !monitor.failure(); ++step) {
    stepper.step();
    monitor.inspect(stepper, false);
  }
  return monitor.failure();
}

}  // namespace

Run simulate(const Study& study, const Scheme& scheme, double dt, const RunOptions& options) {
  const std::size_t steps = count_steps(study, dt);
  Stepper stepper(cell_ranges(study), study.space(), study.stimulus, scheme, dt, study.threads());
  Monitor monitor(study, stepper.state(), dt, {}, study.threads());
  Gauges gauges(study, dt, steps, options.map_activation);
  const std::span<const double> potential = stepper.state().span(study.model().potential);
  const auto observe_period =
      static_cast<std::size_t>(std::clamp(std::round(options.observe_every / dt), 1.0, limits::steps));
  const std::size_t progress_period = std::max<std::size_t>(1, steps / 200);

  StepClock clock(stepper);
  Run run;
  run.dt = dt;
  for (;; ++run.steps) {
    gauges.add(run.steps, potential);
    if (options.observe && (run.steps % observe_period == 0 || run.steps == steps)) {
      options.observe(stepper.time(), potential);
      if (options.observe_state) options.observe_state(stepper.time(), stepper.state());
    }
    if (options.progress && run.steps % progress_period == 0)
      options.progress(static_cast<double>(run.steps) / static_cast<double>(steps));
    if (run.steps == steps || gauges.has(options.enough) || !meets(monitor.verdict(), options.criterion)) break;
    if (study.settings.checkpoint) study.settings.checkpoint();
    clock.take_step(stepper);
    monitor.inspect(stepper, run.steps + 1 == steps);
  }
  if (run.steps == steps) monitor.finish();
  run.verdict = monitor.verdict();
  run.failure = monitor.failure();
  run.drift = monitor.drift();
  if (options.trace_failure && run.failure && run.verdict != Verdict::NoWave)
    run.failure = first_failure(study, scheme, dt, run.steps);
  run.seconds = clock.seconds();
  run.ns_per_node_step = 1e9 * run.seconds / static_cast<double>(run.steps * study.space().nodes());
  gauges.report(run);
  return run;
}

double forecast_seconds(const Study& study, const Scheme& scheme, double dt) {
  // About 4 ns for each state and evaluation, and 200 ns for an iterative solve.
  const double per_node = 4e-9 * static_cast<double>(study.cell.size()) * evaluations_of(study.cell, scheme) +
                          (study.space().dimension() > 1 ? 2e-7 : 0);
  return per_node * static_cast<double>(padded(study.space().nodes())) * static_cast<double>(count_steps(study, dt));
}

}  // namespace dtcrit
