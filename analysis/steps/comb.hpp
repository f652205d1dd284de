#pragma once

#include "analysis/steps/trials.hpp"

namespace dtcrit {

/// Where an upstroke spans only a few steps, the potential or a gate can ring in narrow bands of steps, far
/// below steps that pass. The comb is a dense row of brief runs that looks for such bands, in rising order of step.
/// It is thinner where runs are costly, and empty for small steps. `binding` is the situation that sets the limit.
std::vector<BriefRun> comb(const ProvingGrounds& grounds, const Scheme& scheme, const Range& steps,
                           std::size_t binding);

}  // namespace dtcrit
