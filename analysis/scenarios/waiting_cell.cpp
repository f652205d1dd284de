#include "analysis/scenarios/waiting_cell.hpp"

#include <algorithm>

#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

std::optional<WaitingCell> solve_waiting_cell(const Study& study) {
  if (study.space().dimension() == 0 || study.self_firing || !study.trajectory.fires) return std::nullopt;
  WaitingCell waiting{solve_cell(study.cell, {}, study.start, longest_wait, usual_cable_tolerance), {}};
  waiting.poles = find_poles(study.cell, waiting.history);
  return waiting;
}

std::optional<std::vector<double>> drifted_state(const Study& study, const History& waiting, double wait) {
  // Of the largest size that the state reaches in a beat. A lesser drift is within what the factors allow for.
  constexpr double notable_drift = 0.1;
  const std::vector<double> state = waiting.state_at(std::min(wait, longest_wait));
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (std::abs(state[i] - study.start[i]) > notable_drift * study.trajectory.ranges[i].magnitude()) return state;
  }
  return std::nullopt;
}

}  // namespace dtcrit
