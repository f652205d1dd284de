#include "analysis/steps/search_facts.hpp"

#include <algorithm>

#include "analysis/search/policy.hpp"
#include "analysis/spectra/regions.hpp"

namespace dtcrit {

namespace {

using Cause = Limit::Cause;

/// An intact run proves little if its steps skip the stimulus.
constexpr double stimulus_share = 0.25;
/// Where nothing else limits the step. A longer end time does not raise it.
constexpr double longest_step = 100;  // ms

/// An upstroke's rate rises and falls about linearly, so it lasts twice as long as its steepest rate would need.
double upstroke_duration(const Study& study) {
  const std::size_t potential = study.model().potential;
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  double steepest = 0;
  for (std::size_t k = 0; k < site.times.size(); ++k) steepest = std::max(steepest, std::abs(site.slope(k)[potential]));
  return steepest > 0 ? 2 * study.trajectory.ranges[potential].span() / steepest : HUGE_VAL;
}

/// Keeps the least cap of each name.
void add_cap(const search::Bound& bound, const Limit& limit, SearchFacts& facts) {
  std::vector<search::Bound>& bounds = facts.numbers.caps;
  const auto index =
      static_cast<std::size_t>(std::ranges::find(bounds, bound.name, &search::Bound::name) - bounds.begin());
  if (index == bounds.size()) {
    bounds.push_back(bound);
    facts.caps.push_back(limit);
  } else if (bound.value() < bounds[index].value()) {
    bounds[index] = bound;
    facts.caps[index] = limit;
  }
}

/// Beyond these a run can be intact merely because it skips what happens.
void cap_by_resolution(const Study& study, std::size_t scenario, SearchFacts& facts) {
  for (const Stimulus& train : study.stimulus.trains()) {
    if (train.amplitude != 0)
      add_cap({"stimulus duration", scenario, train.duration, stimulus_share}, {0, Cause::Stimulus}, facts);
  }
  if (const double upstroke = study.trajectory.fires ? upstroke_duration(study) : HUGE_VAL; upstroke != HUGE_VAL)
    add_cap({"upstroke duration", scenario, upstroke, 1}, {0, Cause::Upstroke}, facts);
}

/// A cell that stays on its equilibrium passes at any step, as nothing sets its unstable mode off.
bool leaves_rest(const Scenario& scenario) {
  return scenario.study->stimulus.amplitude != 0 || scenario.study->trajectory.fires;
}

search::Theory::Kick kick_of(const Limit& theory, const Model& model) {
  using Kick = search::Theory::Kick;
  const Role role = model.states[theory.place.state].role;
  if (theory.cause == Cause::Diffusion || role == Role::Gate) return Kick::Bounded;
  return role == Role::Potential ? Kick::Erroneous : Kick::Unbounded;
}

/// A patch need not hold a mesh's fastest mode. Nor need a patch's wave meet that mode at its worst: a cluster of small
/// elements can fire at once, as one cell does, with a conductance that no travelling wave has.
double diffusion_ceiling(const StepperOracle& oracle) {
  const Study& study = *oracle.scenarios()[0].study;
  if (!oracle.scheme().explicit_diffusion || study.space().dimension() == 0) return HUGE_VAL;
  const bool is_irregular = study.domain.mesh() != nullptr && !study.domain.mesh()->is_regular;
  double conductance = 0;
  for (std::size_t k = 0; is_irregular && k < oracle.scenarios().size(); ++k)
    conductance = std::max(conductance, oracle.spectra(k)->largest_conductance());
  return diffusion_limit(oracle.scheme()).value_or(HUGE_VAL) /
         (study.space().fastest_mode(study.threads()).damping + conductance);
}

}  // namespace

SearchFacts facts_of_region(const StepperOracle& oracle, const Limit& predicted) {
  constexpr search::Policy policy;
  const std::vector<Scenario>& scenarios = oracle.scenarios();
  SearchFacts facts;
  search::Facts& numbers = facts.numbers;
  add_cap({"end time", 0, std::min(scenarios[0].study->end_time, 2 * longest_step), 0.5}, {0, Cause::EndTime}, facts);
  for (std::size_t k = 0; k < scenarios.size(); ++k) {
    numbers.scenarios.push_back(oracle.facts(k));
    if (scenarios[k].use == search::Use::Allowance) continue;
    cap_by_resolution(*scenarios[k].study, k, facts);
    if (const auto theory = oracle.theory(k); theory && theory->dt < facts.theory.dt) {
      facts.theory = *theory;
      numbers.theory = {theory->dt, k, kick_of(*theory, scenarios[k].study->model())};
    }
  }
  if (std::ranges::none_of(scenarios, leaves_rest) && facts.theory.dt != HUGE_VAL)
    add_cap({"rest alone", numbers.theory.scenario, facts.theory.dt, policy.linear_factor}, facts.theory, facts);
  const double largest = std::min(std::ranges::min(numbers.caps, {}, &search::Bound::value).value(),
                                  policy.linear_factor * facts.theory.dt);
  if (const auto jump = oracle.spectra(0)->jump_limit(oracle.scheme(), largest))
    add_cap({"gate's jump", 0, jump->dt, 1}, *jump, facts);
  // Whether a run drains a store past zero is chance, so runs that pass do not lift this limit.
  if (predicted.cause == Cause::Depletion) add_cap({"depletion", 0, predicted.dt, 1}, predicted, facts);
  numbers.ceiling = diffusion_ceiling(oracle);
  numbers.guess = predicted.dt / policy.factor;
  return facts;
}

}  // namespace dtcrit
