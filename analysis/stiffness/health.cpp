#include "analysis/stiffness/health.hpp"

#include <algorithm>
#include <set>

#include "analysis/spectra/spectra.hpp"
#include "lib/model/passes/linear_form.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

/// The potentials at which a comparison in the equations turns.
std::set<double> branch_points(const Model& model) {
  Graph graph = model.graph;
  const NodeId potential = graph.input(model.potential).id();
  LinearForms forms(graph);
  std::set<double> points;
  for (const NodeId id : graph.reachable(model.derivatives())) {
    const Node node = graph[id];
    if (node.op != Op::Less && node.op != Op::LessEqual) continue;
    const LinearForm difference = LinearForm(forms[node.operands[0]]).plus(forms[node.operands[1]], -1);
    if (difference.terms.size() == 1 && difference.terms.contains(potential))
      points.insert(std::round(-difference.constant / difference.terms.at(potential) * 1e9) / 1e9);
  }
  return points;
}

std::vector<Jump> find_jumps(const Study& study) {
  constexpr double least_jump = 0.01;
  const std::size_t potential = study.model().potential;
  const History& history = study.trajectory.sites[study.trajectory.key_sites[0]];
  const Range& range = study.trajectory.ranges[potential];
  std::vector<Jump> jumps;
  for (const double point : branch_points(study.model())) {
    if (!range.contains(point)) continue;
    std::size_t nearest = 0;
    for (std::size_t k = 0; k < history.times.size(); ++k) {
      if (std::abs(history.state(k)[potential] - point) < std::abs(history.state(nearest)[potential] - point))
        nearest = k;
    }
    std::vector<double> state(history.state(nearest).begin(), history.state(nearest).end());
    std::array<std::vector<double>, 2> slopes;
    std::array<Matrix, 2> jacobians;
    for (const std::size_t side : {0, 1}) {
      state[potential] = point + (side == 0 ? -1e-8 : 1e-8) * range.span();
      slopes[side] = study.cell.derivatives()(study.cell.inputs(state));
      jacobians[side] = jacobian_at(study.cell, state);
    }
    const auto size_of = [](const Jump& jump) {
      return std::abs(jump.above - jump.below) / std::max({std::abs(jump.above), std::abs(jump.below), 1e-9});
    };
    for (std::size_t i = 0; i < state.size(); ++i) {
      const Jump of_rate{i, point, -jacobians[0](i, i), -jacobians[1](i, i), true};
      const Jump of_slope{i, point, slopes[0][i], slopes[1][i], false};
      // Where the slope is all but zero, a kink would look like a jump.
      const bool is_moving = std::abs(of_slope.above - of_slope.below) > 1e-5 * study.trajectory.ranges[i].span();
      if (i != potential && size_of(of_rate) > least_jump)
        jumps.push_back(of_rate);
      else if (is_moving && size_of(of_slope) > least_jump)
        jumps.push_back(of_slope);
    }
  }
  return jumps;
}

/// Gates only follow the potential, so they are left out.
std::vector<Drift> find_drifts(const Study& study) {
  constexpr std::size_t most = 4;
  const std::vector<double> start = study.cell.initial_state();
  const std::vector<double> end = solve_cell(study.cell, {}, start, watched_rest, 1e-6).last_state();
  const auto size_of = [&](const Drift& drift) {
    const Range& range = study.trajectory.ranges[drift.state];
    const bool is_potential = drift.state == study.model().potential;
    return std::abs(drift.to - drift.from) / std::max(is_potential ? range.span() / 5 : range.magnitude(), 1e-300);
  };
  std::vector<Drift> drifts;
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (const Drift drift{i, start[i], end[i]}; study.model().states[i].role != Role::Gate && size_of(drift) > 0.05)
      drifts.push_back(drift);
  }
  std::ranges::stable_sort(drifts, std::greater(), size_of);
  drifts.resize(std::min(most, drifts.size()));
  return drifts;
}

}  // namespace

Health examine_health(const Study& study) {
  Health health{find_poles(study), find_negative_time_constants(study), find_jumps(study)};
  try {
    if (!study.self_firing) health.drifts = find_drifts(study);
  } catch (const SolverError& error) {
    health.failed_rest = error.what();
  }
  return health;
}

}  // namespace dtcrit
