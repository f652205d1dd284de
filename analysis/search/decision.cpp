#include "analysis/search/decision.hpp"

#include <algorithm>

#include "lib/support/rounding.hpp"

namespace dtcrit::search {

namespace {

using Status = Outcome::Status;

/// The entries of one scenario.
class Entries {
 public:
  Entries(const Record& record, std::size_t scenario, const ScenarioFacts& facts, const Policy& policy)
      : record_(record), facts_(facts), policy_(policy) {
    for (std::size_t k = 0; k < record.size(); ++k) {
      if (record[k].trial.scenario != scenario) continue;
      const Outcome& outcome = record[k].outcome;
      if (outcome.status == Status::Failed && outcome.time <= facts.duration) failures_.push_back(k);
      if (outcome.status == Status::Passed && record[k].purpose == Purpose::Bracket) passes_.push_back(k);
      if (outcome.status == Status::NotRun) not_run_ = std::min(not_run_, record[k].trial.dt);
    }
  }

  [[nodiscard]] Standing standing(double guess) const {
    Standing standing;
    standing.excuses = {is_persistent(Fault::Degraded, guess), is_persistent(Fault::NoWave, guess)};
    for (const std::size_t k : failures_) {
      const Entry& entry = record_[k];
      if (standing.excuses.covers(entry.outcome.fault)) continue;
      standing.must_reach = std::max(standing.must_reach, reach_to_repeat(entry));
      if (entry.trial.dt >= standing.failed) continue;
      standing.failed = entry.trial.dt;
      standing.failure = k;
    }
    for (const std::size_t k : passes_) {
      const Trial& trial = record_[k].trial;
      standing.highest_pass = std::max(standing.highest_pass, trial.dt);
      if (trial.dt < standing.failed && reaches(trial, standing.must_reach))
        standing.survived = std::max(standing.survived, trial.dt);
    }
    standing.is_left_out = !facts_.has_windows && !standing.failure && passes_.empty() && not_run_ != HUGE_VAL;
    return standing;
  }

 private:
  [[nodiscard]] double reach_to_repeat(const Entry& failure) const {
    if (failure.trial.extent == Extent::Windows) return 0;
    return std::min(facts_.duration, policy_.past_failure * std::max(failure.outcome.time, failure.trial.dt));
  }

  static bool reaches(const Trial& trial, double time) {
    return time == 0 || (trial.extent == Extent::FromStart && trial.until >= time);
  }

  /// Whether the scenario has this fault at every step, as far down as the search can go.
  [[nodiscard]] bool is_persistent(Fault fault, double guess) const {
    double lowest = HUGE_VAL;
    double highest = 0;
    double must_reach = 0;
    for (const std::size_t k : failures_) {
      if (record_[k].outcome.fault != fault) continue;
      lowest = std::min(lowest, record_[k].trial.dt);
      highest = std::max(highest, record_[k].trial.dt);
      must_reach = std::max(must_reach, reach_to_repeat(record_[k]));
    }
    const bool was_absent = std::ranges::any_of(passes_, [&](std::size_t k) {
      return !record_[k].trial.excuses.covers(fault) && reaches(record_[k].trial, must_reach);
    });
    return !was_absent && (lowest <= policy_.persistent_below * guess ||
                           (not_run_ < lowest && highest >= policy_.persistent_span * lowest));
  }

  const Record& record_;
  const ScenarioFacts& facts_;
  const Policy& policy_;
  std::vector<std::size_t> failures_, passes_;
  double not_run_ = HUGE_VAL;  ///< the smallest step that was not
};

/// The scenario whose failure stands nearest above the steps that passed, if any does.
std::optional<std::size_t> first_to_fail(const Decision& decision, const Facts& facts) {
  std::optional<std::size_t> first;
  for (std::size_t k = 0; k < facts.scenarios.size(); ++k) {
    const Standing& standing = decision.standings[k];
    if (standing.takes_part && facts.scenarios[k].use != Use::Allowance && standing.failure &&
        (!first || standing.failed < decision.standings[*first].failed))
      first = k;
  }
  return first;
}

void find_limit(const Facts& facts, const Policy& policy, Decision& decision) {
  double survived = HUGE_VAL;
  double highest_pass = HUGE_VAL;
  for (std::size_t k = 0; k < facts.scenarios.size(); ++k) {
    const Standing& standing = decision.standings[k];
    if (!standing.takes_part || facts.scenarios[k].use == Use::Allowance) continue;
    survived = std::min(survived, standing.survived);
    // A scenario that joined late was not tried at the steps that had passed without it.
    if (facts.scenarios[k].use == Use::Required || facts.scenarios[k].use == Use::IfAffordable)
      highest_pass = std::min(highest_pass, standing.highest_pass);
  }
  const std::optional<std::size_t> failed = first_to_fail(decision, facts);
  decision.survived = survived;
  decision.is_non_monotone = failed && highest_pass != HUGE_VAL &&
                             decision.standings[*failed].failed < policy.non_monotone_below * highest_pass;
  decision.is_linear = is_linear_at(survived, facts, decision.is_non_monotone, policy);
}

void list_bounds(const Facts& facts, const Policy& policy, Decision& decision) {
  decision.bounds = facts.caps;
  if (decision.survived != HUGE_VAL) {
    Bound& runs =
        decision.bounds.emplace_back(bound_of_runs(decision.survived, facts, decision.is_non_monotone, policy));
    const std::optional<std::size_t> failed = first_to_fail(decision, facts);
    runs.scenario = failed && !decision.is_linear ? *failed : facts.theory.scenario;
  }
  for (std::size_t k = 0; k < facts.scenarios.size(); ++k) {
    const Standing& standing = decision.standings[k];
    if (facts.scenarios[k].use == Use::Allowance && standing.failure)
      decision.bounds.push_back({"runs", k, standing.survived, 1});
  }
  const auto least = std::ranges::min_element(decision.bounds, {}, &Bound::value);
  decision.binding = static_cast<std::size_t>(least - decision.bounds.begin());
  decision.dt_safe = rounded_step(least->value());
}

}  // namespace

bool is_linear_at(double survived, const Facts& facts, bool is_non_monotone, const Policy& policy) {
  const Theory& theory = facts.theory;
  if (is_non_monotone || theory.kick == Theory::Kick::Erroneous) return false;
  const double needed = theory.kick == Theory::Kick::Bounded ? policy.agreement : policy.linear_factor;
  const double factor = facts.is_stimulus_known ? policy.known_stimulus_factor : policy.factor;
  return survived >= needed * theory.dt && policy.linear_factor * theory.dt >= factor * survived;
}

Bound bound_of_runs(double survived, const Facts& facts, bool is_non_monotone, const Policy& policy) {
  if (is_non_monotone) return {"non-monotone runs", 0, survived, policy.non_monotone_factor};
  if (is_linear_at(survived, facts, is_non_monotone, policy))
    return {linear_stability, 0, std::min(survived, facts.theory.dt), policy.linear_factor};
  return {"runs", 0, survived, facts.is_stimulus_known ? policy.known_stimulus_factor : policy.factor};
}

double least_cap(const Facts& facts) { return std::ranges::min(facts.caps, {}, &Bound::value).value(); }

double rounded_step(double dt) { return dt > 0 ? rounded_down(dt * (1 + 1e-12), 4) : 0; }

Decision decide(const Record& record, const Facts& facts, const Policy& policy) {
  Decision decision;
  for (std::size_t k = 0; k < facts.scenarios.size(); ++k) {
    const Use use = facts.scenarios[k].use;
    Standing& standing =
        decision.standings.emplace_back(Entries(record, k, facts.scenarios[k], policy).standing(facts.guess));
    standing.takes_part =
        use == Use::ToConfirm ? standing.failure.has_value() : use != Use::OnceFailed && !standing.is_left_out;
    if (standing.excuses != Excuses{} || (standing.is_left_out && use == Use::Required)) decision.doubted.push_back(k);
  }
  find_limit(facts, policy, decision);
  list_bounds(facts, policy, decision);
  for (Standing& standing : decision.standings)
    standing.takes_part = standing.takes_part || standing.failed <= decision.dt_safe;
  find_limit(facts, policy, decision);
  list_bounds(facts, policy, decision);
  return decision;
}

}  // namespace dtcrit::search
