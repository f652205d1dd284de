#pragma once

#include "analysis/search/decision.hpp"

namespace dtcrit::search {

/// Which trials each stage of the search needs, given what is decided so far. An entry that is planned has passed,
/// unless it is too costly to be run.
class Planner {
 public:
  Planner(const Oracle& oracle, const Facts& facts, const Policy& policy, const Decision& decision)
      : oracle_(oracle), facts_(facts), policy_(policy), decision_(decision) {}

  /// The safe step that it would give if every scenario passed at `dt`.
  [[nodiscard]] double safe_step_if_passes(double dt) const;
  /// The step at which a scenario is run to show that the limit is at least `dt`.
  [[nodiscard]] double step_in(std::size_t scenario, double dt) const;

  /// See Policy::fine_below.
  [[nodiscard]] bool is_fine(double dt) const;

  /// The cheapest trials that show this, in each scenario that has not shown it yet.
  [[nodiscard]] Record bracket(double dt, const Record& so_far) const;
  /// The limit that was found, with its steps shifted against the stimulus.
  [[nodiscard]] Record other_phases() const;
  /// Smaller steps, in rising order. Passing is not monotone in the step.
  [[nodiscard]] Record scan() const;
  /// The limit that was found, for as long as the budgets allow.
  [[nodiscard]] Record at_length() const;
  /// A step that is to be called safe, in every scenario. For the safe step of a fine limit, the user's own and the one
  /// that binds will do.
  [[nodiscard]] Record at_step(double dt) const;

 private:
  [[nodiscard]] Trial from_start(std::size_t scenario, double dt, double until = HUGE_VAL) const;
  /// The whole run, or as much of its beginning as the budget buys.
  [[nodiscard]] Trial within(std::size_t scenario, double dt, double budget) const;
  /// What stands for a whole run of a scenario that has not failed: windows, or its beginning.
  [[nodiscard]] Trial brief(std::size_t scenario, double dt) const;
  void add_quick(std::size_t scenario, double dt, Phase phase, Purpose purpose, Record& plan) const;
  [[nodiscard]] double long_budget(std::size_t scenario, double dt, bool is_asked) const;
  void add_long(std::size_t scenario, double dt, double budget, Purpose purpose, Record& plan) const;
  [[nodiscard]] bool is_limit_fine() const;
  [[nodiscard]] bool is_beyond_theory(std::size_t scenario, double dt) const;
  [[nodiscard]] bool is_scanned(std::size_t scenario) const;

  const Oracle& oracle_;
  const Facts& facts_;
  const Policy& policy_;
  const Decision& decision_;
};

}  // namespace dtcrit::search
