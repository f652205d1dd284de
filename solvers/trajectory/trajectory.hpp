#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// Solves the study's cell, or the surrogate cable for its tissue, accurately. `next_beat` is when a self-firing cell
/// would fire without any wave.
Trajectory solve_trajectory(const Study& study, std::optional<double> next_beat);

/// The reference solution at every node of a cell or a cable, at any time. Beyond the ends of a surrogate cable that is
/// shorter than the cable, the nodes get the values at those ends.
Frame tissue_at(const Study& study, double time);

}  // namespace dtcrit
