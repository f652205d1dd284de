#pragma once

#include "analysis/scenarios/stepper_oracle.hpp"
#include "analysis/steps/safe_step.hpp"

namespace dtcrit {

/// The search's numbers, and the limits that they stand for.
struct SearchFacts {
  search::Facts numbers;
  std::vector<Limit> caps;  ///< one for each of `numbers.caps`
  Limit theory{HUGE_VAL};
};

/// For the scenarios of one region, whose own study is the first. `predicted` is where the search begins.
SearchFacts facts_of_region(const StepperOracle& oracle, const Limit& predicted);

}  // namespace dtcrit
