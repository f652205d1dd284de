#pragma once

#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

/// How far a step that is safe in one set-up carries over to others.

struct StimulusLimit {
  Stimulus stimulus;  ///< one pulse, at the largest amplitude at which the step holds
  /// False if nothing failed: the search ended at its largest amplitude, or where the model itself gives up.
  bool is_limit = true;
};

/// For the given stimulus's shape and duration, or else for a square pulse of 2 ms. The step must be
/// safe in the study. Empty if the cell does not fire.
std::optional<StimulusLimit> largest_stimulus(const Study& study, const Scheme& scheme, double dt);

struct HigherDimensions {
  double sheet = 0;
  double slab = 0;
};

/// The safe steps that explicit diffusion is predicted to allow on regular meshes with a cable's spacing and mass
/// matrix. Empty if it would bind on neither. `analysis` is of the one scheme.
std::optional<HigherDimensions> higher_dimensions(const Study& study, const Scheme& scheme, const Analysis& analysis);

}  // namespace dtcrit
