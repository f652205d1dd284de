#include "solvers/run/adaptive_euler.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

constexpr double adaptive_safety = 0.8;

/// For each node, the largest difference between Euler's step and Heun's, over its tolerance.
void estimate_errors(const Rows& errors, const Rows& steps, const Rows& trial, const Rows& slope,
                     const Rows& next_slope, const ErrorControl& control) {
  assign(errors, [] { return 0.0; });
  for (std::size_t i = 0; i < trial.count; ++i) {
    assign(
        errors,
        [control](double largest, double step, double value, double before, double after) {
          const double allowed = std::max(control.absolute, control.relative * std::abs(value));
          return std::max(largest, std::abs(step / 2 * (before - after)) / allowed);
        },
        errors, steps, trial.rows(i), slope.rows(i), next_slope.rows(i));
  }
}

}  // namespace

void advance_by_adaptive_euler(Block& block, const Rows& state, double time, double dt, std::size_t most_substeps,
                               const ErrorControl& control) {
  const double shortest = dt / static_cast<double>(most_substeps);
  const Rows trial = block.scratch(0);
  const Rows slope = block.scratch(1);
  Field per_node(3, state.width);
  const Rows steps = per_node.view().rows(0);
  const Rows errors = per_node.view().rows(1);
  const Rows accepted = per_node.view().rows(2);
  std::vector<double> remaining(state.width, dt);
  assign(steps, [shortest] { return shortest; });
  copy_rows(slope, block.derivative(state, time));
  while (std::ranges::max(remaining) > 0) {
    for (std::size_t i = 0; i < state.count; ++i) {
      assign(
          trial.rows(i), [](double value, double step, double f) { return value + step * f; }, state.rows(i), steps,
          slope.rows(i));
    }
    const Rows next_slope = block.derivative(trial, time);
    estimate_errors(errors, steps, trial, slope, next_slope, control);
    for (std::size_t node = 0; node < state.width; ++node) {
      double& step = steps[0][node];
      const double wanted = adaptive_safety * step / std::sqrt(errors[0][node] + 1e-300);
      // Whatever its error, a step is accepted if the one that the error asks for would be below the shortest.
      const bool is_accepted = errors[0][node] < 1 || wanted <= shortest;
      accepted[0][node] = is_accepted ? 1 : 0;
      if (is_accepted) remaining[node] = remaining[node] - step < 1e-9 * dt ? 0 : remaining[node] - step;
      step = std::min(std::max(wanted, shortest), remaining[node]);
    }
    const auto choose = [](double old, double is_new, double other) { return is_new != 0 ? other : old; };
    for (std::size_t i = 0; i < state.count; ++i) {
      assign(state.rows(i), choose, state.rows(i), accepted, trial.rows(i));
      assign(slope.rows(i), choose, slope.rows(i), accepted, next_slope.rows(i));
    }
  }
}

}  // namespace dtcrit
