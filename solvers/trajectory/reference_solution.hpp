#pragma once

#include <functional>

#include "lib/kernel/cell.hpp"
#include "lib/space/cable.hpp"
#include "solvers/setup/stimulus.hpp"
#include "solvers/trajectory/history.hpp"

namespace dtcrit {

/// Solves a cable of any stiffness with error control, from a uniform state, and returns the histories of
/// the chosen nodes. `observe` sees every node after each step. Throws SolverError if the model cannot be solved.
std::vector<History> solve_cable(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                 std::span<const double> start, double end_time, std::span<const std::size_t> nodes,
                                 const std::function<void(const Rows&)>& observe = {},
                                 double tolerance = usual_cable_tolerance);

/// The same, and sparse frames of the whole cable too. `observe` may throw, to abandon the solve.
struct CableSolution {
  std::vector<History> histories;
  std::vector<Frame> frames;
};
CableSolution solve_cable_with_frames(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                      std::span<const double> start, double end_time,
                                      std::span<const std::size_t> nodes,
                                      const std::function<void(const Rows&)>& observe = {},
                                      double tolerance = usual_cable_tolerance);

/// As solve_cable(), but it ends as soon as the last of the nodes has activated.
std::vector<History> solve_cable_to_activation(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                               std::span<const double> start, double end_time,
                                               std::span<const std::size_t> nodes, const Threshold& threshold,
                                               double tolerance);

/// Solves on from a frame to a later time. `start` is the uniform state that the solution began with.
Frame advance_cable(const Cell& cell, const Cable& cable, const Stimulus& stimulus, std::span<const double> start,
                    const Frame& from, double time);

inline History solve_cell(const Cell& cell, const Stimulus& stimulus, std::span<const double> start, double end_time,
                          double tolerance = 1e-8) {
  return solve_cable(cell, Cable::single_cell(), stimulus, start, end_time, std::array<std::size_t, 1>{0}, {},
                     tolerance)[0];
}

}  // namespace dtcrit
