#include "solvers/run/trial.hpp"

#include <algorithm>

#include "lib/support/parallel.hpp"

namespace dtcrit {

TrialOutcome run_trial(const Study& study, const Scheme& scheme, const TrialRun& trial) {
  Stepper stepper(cell_ranges(study), study.space(), study.stimulus, scheme, trial.dt, study.threads());
  const Rows& state = stepper.state();
  MonitorOptions options = trial.monitor;
  stepper.start_at(-trial.shift);
  if (trial.from != nullptr) {
    stepper.start_at(trial.from->time - trial.shift);
    for (std::size_t i = 0; i < state.count; ++i)
      std::copy_n(trial.from->values.data() + i * state.width, state.width, state[i]);
  }
  if (trial.from != nullptr || trial.until < study.end_time) options.wave_share = 0;
  Monitor monitor(study, state, trial.dt, options, study.threads());

  // The run stops short of the end, beyond which the reference solution says nothing of what is sound.
  const double last_start = std::min(trial.until, study.end_time) - trial.dt * (1 - 1e-9);
  const FlushDenormals flush;
  while (stepper.time() <= last_start) {
    if (study.settings.checkpoint) study.settings.checkpoint();
    if (trial.is_needless && trial.is_needless()) return {};
    stepper.step();
    monitor.inspect(stepper, stepper.time() > last_start);
    if (!meets(monitor.verdict(), trial.criterion)) return {monitor.verdict(), monitor.failure(), monitor.drift()};
  }
  monitor.finish();
  return {monitor.verdict(), monitor.failure(), monitor.drift()};
}

double evaluations_of(const Cell& cell, const Scheme& scheme) {
  const auto own = static_cast<double>(scheme.evaluations);
  if (!scheme.takes_methods) return own;
  double of_groups = 0;
  for (const auto& [method, states] : methods_of(scheme, cell.model()).groups) {
    const auto size = static_cast<double>(states.size());
    const double share = size / static_cast<double>(cell.size());
    const bool iterates = method == Method::BackwardEuler && !cell.group_shape(states, JacobianPart::Whole).is_affine;
    // CVODE is restarted in each step, and evaluates the whole model.
    of_groups += method == Method::Cvode ? 50
                                         : share * (method == Method::MatrixExponential ? 4 + size * size / 2
                                                    : iterates                          ? 12
                                                                                        : 4);
  }
  return own * (1 + of_groups);
}

double nominal_step_seconds(const Study& study, const Scheme& scheme) {
  constexpr double per_state = 2.6e-9;       // for each node and evaluation
  constexpr double per_evaluation = 22e-9;   // for each state, however few the nodes
  constexpr double per_mesh_node = 60e-9;    // for each dimension beyond the first, in each solve or product
  constexpr double with_exponentials = 1.9;  // times the cost of a plain evaluation
  const Space& space = study.space();
  const auto nodes = static_cast<double>(std::max<std::size_t>(4, space.nodes()));
  const double cells = static_cast<double>(study.cell.size() + 2) * (per_state * nodes + per_evaluation);
  const double extra_dimensions = std::max(0.0, static_cast<double>(space.dimension()) - 1);
  return evaluations_of(study.cell, scheme) * cells *
             (scheme.exponential == Exponential::None ? 1 : with_exponentials) +
         per_mesh_node * extra_dimensions * nodes;
}

}  // namespace dtcrit
