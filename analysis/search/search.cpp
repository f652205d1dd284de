#include "analysis/search/search.hpp"

#include <algorithm>
#include <atomic>

#include "analysis/search/plan.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit::search {

namespace {

using Status = Outcome::Status;

class Search {
 public:
  Search(const Oracle& oracle, const Facts& facts, Record& record, const SearchOptions& options)
      : oracle_(oracle),
        facts_(facts),
        policy_(options.policy),
        options_(options),
        record_(record),
        decision_(decide(record, facts, policy_)),
        planner_(oracle, facts, policy_, decision_) {}

  Decision run() {
    do {
      bracket();
    } while (decision_.dt_safe > 0 && !holds());
    return decision_;
  }

  bool passes_at(double dt) { return carry_out(planner_.at_step(dt)); }

 private:
  using Steps = std::vector<double>;

  /// How far the next trial lies from what is known, in points of the grid.
  struct Strides {
    std::ptrdiff_t climb = 1;
    std::ptrdiff_t descent = 4;
  };

  /// Ends with a step that has passed, next to one that has failed or cannot be run, or at the largest worth trying.
  void bracket() {
    for (Strides strides;;) {
      const Steps steps = steps_worth_trying();
      const auto untried = std::ranges::partition_point(steps, [&](double dt) { return has_passed(dt); });
      const auto closed = std::find_if(untried, steps.end(), [&](double dt) { return is_closed(dt); });
      if (untried == closed) return;
      // One scenario leads: the one that has failed, or else the stiffest. The others need run only at the step that it
      // leaves. But a climb through coarse steps is made in all, as any may have a band of failures there.
      const std::optional<std::size_t> failed = closed != steps.end() ? failed_at(*closed) : std::nullopt;
      const std::size_t leader = failed.value_or(facts_.theory.scenario);
      const bool can_lead = decision_.standings[leader].takes_part;
      const auto open =
          can_lead ? std::find_if(untried, closed, [&](double dt) { return !has_passed(leader, dt); }) : untried;
      const double next = open == closed ? closed[-1] : next_step(steps, open, closed, strides);

      if (options_.progress) options_.progress(next);
      Record plan = planner_.bracket(next, record_);
      if (can_lead && open != closed && (failed || planner_.is_fine(next)))
        std::erase_if(plan, [&](const Entry& entry) {
          return entry.trial.scenario != leader && entry.outcome.status != Status::NotRun;
        });
      const std::size_t known = record_.size() + not_run_.size();
      carry_out(plan);
      if (record_.size() + not_run_.size() == known) return;
    }
  }

  /// One of the steps from `open` on, and before `closed`.
  [[nodiscard]] double next_step(const Steps& steps, Steps::const_iterator open, Steps::const_iterator closed,
                                 Strides& strides) const {
    if (open == steps.begin()) {
      const auto guessed = std::lower_bound(steps.begin(), steps.end() - 1, first_guess());
      // A failure says more of where the limit is than the guess does.
      const bool is_below_failure = closed != steps.end() && failed_at(*closed);
      if (!is_below_failure && guessed < closed) return *guessed;
      const std::ptrdiff_t stride = std::min(strides.descent, closed - open);
      strides.descent = std::min<std::ptrdiff_t>(2 * strides.descent, policy_.longest_descent);
      return closed[-stride];
    }
    if (closed != steps.end() && closed - open <= policy_.longest_descent) return open[(closed - open - 1) / 2];
    const std::ptrdiff_t stride = std::min(strides.climb, closed - open);
    strides.climb = std::min<std::ptrdiff_t>(4 * strides.climb, policy_.longest_climb);
    return open[stride - 1];
  }

  /// Whether nothing fails at the limit or below it.
  bool holds() {
    const bool is_asked = facts_.asked && *facts_.asked <= decision_.dt_safe;
    return carry_out(planner_.other_phases()) && carry_out(planner_.scan()) && carry_out(planner_.at_length()) &&
           carry_out(planner_.at_step(decision_.dt_safe)) && (!is_asked || carry_out(planner_.at_step(*facts_.asked)));
  }

  /// In rising order. Each would give a larger safe step than the one before.
  [[nodiscard]] std::vector<double> steps_worth_trying() const {
    std::vector<double> steps;
    double safe = 0;
    const auto offer = [&](double dt) {
      if (dt > facts_.ceiling || planner_.safe_step_if_passes(dt) <= safe) return;
      safe = planner_.safe_step_if_passes(dt);
      steps.push_back(dt);
    };
    const double cap = least_cap(facts_);
    const auto [lower, higher] = std::minmax(facts_.theory.dt, facts_.ceiling);
    double last = 0;
    for (double point = std::floor(std::log(policy_.hopeless_below * usual_guess()) / std::log(policy_.grid_ratio));
         safe < cap && last < facts_.ceiling; ++point) {
      const double dt = std::pow(policy_.grid_ratio, point);
      for (const double special : {lower, higher}) {
        if (last < special && special <= dt) offer(special);
      }
      offer(last = dt);
    }
    return steps;
  }

  [[nodiscard]] double usual_guess() const {
    return std::min({facts_.guess, facts_.theory.dt, facts_.ceiling, least_cap(facts_) / policy_.factor});
  }

  /// A store that all but empties can be immensely stiff for an instant, which a run may never meet. So where the
  /// theory's step is of no use, a step that can be run whole is tried first.
  [[nodiscard]] double first_guess() const {
    const double usual = usual_guess();
    double affordable = 0;
    bool is_impractical = false;
    for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
      const ScenarioFacts& scenario = facts_.scenarios[k];
      if (decision_.standings[k].failure) return usual;
      is_impractical = is_impractical || (scenario.is_own && scenario.duration / usual > policy_.impractical_steps);
      const double least = oracle_.cost({.scenario = k, .dt = 1}) / policy_.long_run;
      if (scenario.has_windows && least > scenario.linear_limit) affordable = std::max(affordable, least);
    }
    // The scan needs room below it.
    const double leap = affordable / (policy_.scan_depth * policy_.factor);
    return is_impractical && leap < least_cap(facts_) ? std::max(usual, leap) : usual;
  }

  /// The first of the scenarios that take part for which it holds.
  template <class Predicate>
  [[nodiscard]] std::optional<std::size_t> find_scenario(Predicate holds) const {
    for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
      if (decision_.standings[k].takes_part && holds(k)) return k;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool has_passed(std::size_t scenario, double dt) const {
    return decision_.standings[scenario].survived >= planner_.step_in(scenario, dt);
  }

  [[nodiscard]] bool has_passed(double dt) const {
    return !find_scenario([&](std::size_t k) { return !has_passed(k, dt); });
  }

  /// A scenario that has failed at this step, or below it.
  [[nodiscard]] std::optional<std::size_t> failed_at(double dt) const {
    return find_scenario([&](std::size_t k) {
      return decision_.standings[k].failure && decision_.standings[k].failed <= planner_.step_in(k, dt);
    });
  }

  /// It has failed, or it needs a run that is too costly.
  [[nodiscard]] bool is_closed(double dt) const {
    return failed_at(dt) || std::ranges::any_of(not_run_, [&](const Trial& trial) {
             const Standing& standing = decision_.standings[trial.scenario];
             return trial.dt == dt && trial.excuses == standing.excuses && standing.takes_part &&
                    standing.survived < dt;
           });
  }

  [[nodiscard]] static bool is_same(const Entry& planned, const Entry& done) {
    return planned.trial == done.trial && (planned.purpose != Purpose::Bracket || done.purpose == Purpose::Bracket);
  }

  /// Runs what is new of a plan, as far as its first failure. Returns whether there was none.
  bool carry_out(const Record& plan) {
    Record fresh;
    for (const Entry& planned : plan) {
      const auto is_known = [&](const Entry& other) { return is_same(planned, other); };
      if (planned.outcome.status == Status::NotRun && planned.purpose == Purpose::Bracket &&
          std::ranges::count(not_run_, planned.trial) == 0)
        not_run_.push_back(planned.trial);
      if (std::ranges::none_of(record_, is_known) && std::ranges::none_of(fresh, is_known)) fresh.push_back(planned);
    }
    if (options_.forecast) {
      double seconds = 0;
      for (const Entry& entry : fresh)
        seconds += entry.outcome.status == Status::NotRun ? 0 : oracle_.cost(entry.trial);
      options_.forecast(seconds);
    }
    std::atomic<std::size_t> first_failed = fresh.size();
    parallel_jobs(fresh.size(), options_.threads, [&](std::size_t k) {
      const auto is_needless = [&first_failed, k] { return first_failed < k; };
      if (fresh[k].outcome.status == Status::NotRun || is_needless()) return;
      fresh[k].outcome = oracle_.run(fresh[k].trial, is_needless);
      if (fresh[k].outcome.status != Status::Failed || is_needless()) return;
      for (std::size_t known = first_failed; k < known;) first_failed.compare_exchange_weak(known, k);
    });
    const bool has_failed = first_failed < fresh.size();
    if (has_failed) fresh.resize(first_failed + 1);
    record_.insert(record_.end(), fresh.begin(), fresh.end());
    decision_ = decide(record_, facts_, policy_);
    return !has_failed;
  }

  const Oracle& oracle_;
  const Facts& facts_;
  const Policy& policy_;
  const SearchOptions& options_;
  Record& record_;
  Decision decision_;
  Planner planner_;
  std::vector<Trial> not_run_;  ///< that bracketing has needed
};

/// Has another oracle's costs, and a limit at a given step.
class Rehearsal final : public Oracle {
 public:
  Rehearsal(const Oracle& real, double limit) : real_(real), limit_(limit) {}

  [[nodiscard]] double cost(const Trial& trial) const override { return real_.cost(trial); }
  [[nodiscard]] Outcome run(const Trial& trial, const std::function<bool()>& /*is_needless*/) const override {
    return {trial.dt <= limit_ ? Status::Passed : Status::Failed};
  }

 private:
  const Oracle& real_;
  double limit_;
};

}  // namespace

double expected_seconds(const Oracle& oracle, const Facts& facts) {
  Record record;
  find_safe_step(Rehearsal(oracle, std::min(facts.guess, facts.theory.dt)), facts, record);
  double seconds = 0;
  for (const Entry& entry : record) seconds += entry.outcome.status == Status::Passed ? oracle.cost(entry.trial) : 0;
  return seconds;
}

Decision find_safe_step(const Oracle& oracle, const Facts& facts, Record& record, const SearchOptions& options) {
  return Search(oracle, facts, record, options).run();
}

bool passes_at(const Oracle& oracle, const Facts& facts, double dt, const SearchOptions& options) {
  Record record;
  return Search(oracle, facts, record, options).passes_at(dt);
}

}  // namespace dtcrit::search
