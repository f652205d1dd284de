#include "verification/earlier_method.hpp"

#include <algorithm>

#include "analysis/search/decision.hpp"
#include "analysis/steps/region_steps.hpp"

namespace dtcrit {

namespace {

double least_linear_limit(const Analysis& analysis, const Scheme& scheme) {
  double least = HUGE_VAL;
  for (const auto& spectra : spectra_of(analysis.scenarios->all, {&scheme, 1}))
    least = std::min(least, spectra->theory(scheme).value_or(Limit{HUGE_VAL}).dt);
  return least;
}

}  // namespace

EarlierStep step_as_in_1_1(const Study& study, const Scheme& scheme) {
  // Two searches try other steps, and so may meet other bands of failures, and take another of these factors.
  constexpr search::Policy policy;
  constexpr double precision_of_1_1 = 1.03;
  constexpr double spread_of_runs = precision_of_1_1 * policy.linear_factor / policy.non_monotone_factor;

  const auto own = std::make_shared<Study>(study);
  own->invariants.clear();  // that release watched no conserved sum
  const Analysis analysis = analyze_region(own, {&scheme, 1}, {.coverage = Coverage::Release11});
  SafeStep step = analysis.schemes[0].safe;
  // That release went no higher than a tenth of the end time.
  if (const double longest = search::rounded_step(study.end_time / 10); longest < step.dt) {
    step.accurate = step.accurate ? std::optional(std::min(*step.accurate, longest)) : std::nullopt;
    step.dt = longest;
    return {step};
  }
  const StepBound& least =
      *std::ranges::min_element(step.bounds, {}, [](const StepBound& bound) { return bound.dt * bound.factor; });
  if (least.name.ends_with("runs")) return {step, {1 / spread_of_runs, spread_of_runs}};
  if (least.name != search::linear_stability) return {step};
  // Either search may have ended anywhere within the range that counts as agreement with the theory.
  const double theory = least_linear_limit(analysis, scheme);
  // And where runs pass beyond the theory's step, that release may have gone by them.
  const bool passes_beyond = std::ranges::any_of(*step.trials, [&](const NamedTrial& trial) {
    return trial.scenario == least.scenario && trial.entry.trial.dt > theory &&
           trial.entry.outcome.status == search::Outcome::Status::Passed;
  });
  return {step, {policy.agreement * theory / least.dt, passes_beyond ? spread_of_runs : theory / least.dt}};
}

}  // namespace dtcrit
