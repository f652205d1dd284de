#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// The signed error in the velocity of a wave that crosses the study's own grid along `ray`. `converged` is the
/// true velocity along the fibres. Empty unless the grid is regular and has consistent mass, and wherever the wave
/// cannot be timed to 1%.
std::optional<double> slanted_wave_error(const Study& study, const Point& ray, double converged);

}  // namespace dtcrit
