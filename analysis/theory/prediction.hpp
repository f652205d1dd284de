#pragma once

#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

/// lambda_min, and each scheme's theoretical and predicted step, from the reference trajectory alone. The safe
/// steps are the predicted ones. Where a rule could not be evaluated, `safe.predicted` is empty, a warning says
/// why, and `safe.dt` is no more than a first guess.
Analysis predict(const Study& study, std::span<const Scheme> schemes);

}  // namespace dtcrit
