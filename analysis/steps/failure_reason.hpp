#pragma once

#include "analysis/steps/proving_ground.hpp"

namespace dtcrit {

/// Why and where a run at `dt` failed, in the terms of the theory and of the predicted limit. The result has no step.
Limit reason_for(const Failure& failure, double dt, const ProvingGround& ground, const Scheme& scheme,
                 const Limit& predicted);

}  // namespace dtcrit
