#include "verification/earlier_method.hpp"

#include <algorithm>

#include "analysis/search/decision.hpp"
#include "analysis/steps/region_steps.hpp"

namespace dtcrit {

EarlierStep step_as_in_1_1(const Study& study, const Scheme& scheme) {
  // Two searches try other steps, and so may meet other bands of failures, and take another of these factors.
  constexpr search::Policy policy;
  constexpr double precision_of_1_1 = 1.03;
  constexpr double spread_of_runs = precision_of_1_1 * policy.linear_factor / policy.non_monotone_factor;

  const auto own = std::make_shared<const Study>(study);
  SafeStep step = analyze_region(own, {&scheme, 1}, {.coverage = Coverage::Release11}).schemes[0].safe;
  // That release went no higher than a tenth of the end time.
  if (const double longest = search::rounded_step(study.end_time / 10); longest < step.dt) {
    step.accurate = step.accurate ? std::optional(std::min(*step.accurate, longest)) : std::nullopt;
    step.dt = longest;
    return {step};
  }
  const StepBound& least =
      *std::ranges::min_element(step.bounds, {}, [](const StepBound& bound) { return bound.dt * bound.factor; });
  return {step, least.name.ends_with("runs") ? spread_of_runs : 1};
}

}  // namespace dtcrit
