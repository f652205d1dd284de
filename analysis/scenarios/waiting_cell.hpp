#pragma once

#include "solvers/trajectory/poles.hpp"

namespace dtcrit {

/// Longer than a wave takes to cross any heart, in ms.
inline constexpr double longest_wait = 1000;

/// What a cell far from the stimulus does until the wave comes.
struct WaitingCell {
  History history;
  std::vector<Pole> poles;
};

/// There is none for a single cell, or for one that fires by itself. Throws SolverError if the model blows up
/// meanwhile.
std::optional<WaitingCell> solve_waiting_cell(const Study& study);

/// Its state after this long, if that is notably not the one that it began with.
std::optional<std::vector<double>> drifted_state(const Study& study, const History& waiting, double wait);

}  // namespace dtcrit
