#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// The velocity's error from the spacing alone, as a signed fraction of its value on a converged grid. -1 is block.
struct SpacingErrors {
  double along = 0;   ///< the fibres
  double across = 0;  ///< them; the same, if the tissue is isotropic
  /// On the way from the stimulus to the furthest point of the tissue.
  double overall = 0;
  bool is_from_own_grid = false;  ///< `overall` was measured in that direction, and not combined from the other two
};

/// From reference solutions on cables with the study's spacing and mass matrix. Empty for a cell, and where even a
/// fine grid carries no wave.
std::optional<SpacingErrors> spacing_errors(const Study& study);

/// A warning if the wave exists on this grid, but a slightly weaker coupling blocks it.
std::optional<std::string> marginal_conduction(const Study& study);

}  // namespace dtcrit
