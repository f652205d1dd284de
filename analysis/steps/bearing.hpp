#pragma once

#include <cmath>

#include "lib/scheme/scheme.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// Unknown means that the accurate solution failed, or that the runs would take too long.
enum class Bearing { Holds, Fails, Unknown };

/// Whether the study's cells, on this domain, survive a step during the first pulse of another stimulus, and just after
/// it.
Bearing bears(const Study& study, const Domain& domain, const Stimulus& stimulus, const Scheme& scheme, double dt,
              double latest_end = HUGE_VAL);

}  // namespace dtcrit
