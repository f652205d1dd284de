#pragma once

#include "analysis/scenarios/scenario.hpp"
#include "analysis/theory/limit.hpp"

namespace dtcrit {

/// Why and where a run at `dt` failed, in the terms of the scenario's theory and of the predicted limit. The result has
/// no step.
Limit reason_for(const Failure& failure, double dt, const Scenario& scenario, const std::optional<Limit>& theory,
                 const Limit& predicted);

}  // namespace dtcrit
