#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// Solves the study's cell or tissue accurately.
///
/// A travelling wave repeats itself at every node, so a long or very fine cable is stood in for by one just
/// long and fine enough for the wave to form; a mesh, by such a cable along its fibres. `next_beat` is when
/// a self-firing cell would fire without any wave.
Trajectory solve_trajectory(const Study& study, std::optional<double> next_beat);

}  // namespace dtcrit
