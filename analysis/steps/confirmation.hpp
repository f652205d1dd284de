#pragma once

#include "analysis/accuracy/measured_run.hpp"
#include "analysis/search/decision.hpp"
#include "analysis/steps/search_facts.hpp"

namespace dtcrit {

/// One scheme's search in a set of scenarios, told in the model's terms.
class Confirmation {
 public:
  /// The oracle must outlive it. `predicted` gives the reason for the limit, if it names the state that fails.
  Confirmation(StepperOracle& oracle, SearchFacts facts, const Limit& predicted);

  [[nodiscard]] double expected_seconds() const;
  /// Returns dt_safe. Throws NoSafeStep if no step passes.
  double search();
  /// Records runs that were made for their errors. Returns whether one has failed at a step that was called safe, so
  /// that the search must go on.
  bool add(const MeasuredRuns& runs);

  /// Adds what the user should be warned of. Not for a search that has found no step.
  [[nodiscard]] SafeStep result(std::vector<std::string>& warnings) const;

 private:
  [[nodiscard]] const Scenario& scenario(std::size_t index) const { return oracle_.scenarios()[index]; }
  [[nodiscard]] SafeStep binding_limit() const;
  [[nodiscard]] Evidence evidence_in(std::size_t index) const;
  void add_evidence(SafeStep& step) const;
  /// The failure at the smallest step of a scenario that is degraded at all steps, if a conserved sum has drifted.
  [[nodiscard]] std::optional<Failure> excused_drift(std::size_t index) const;
  [[nodiscard]] OpenQuestion doubt_of(std::size_t index) const;
  void add_doubts(SafeStep& step, std::vector<std::string>& warnings) const;
  void warn_of_limit(const SafeStep& step, std::vector<std::string>& warnings) const;
  [[nodiscard]] NamedTrials named_trials() const;
  [[noreturn]] void refuse() const;

  StepperOracle& oracle_;
  SearchFacts facts_;
  Limit predicted_;
  search::Record record_;
  search::Decision decision_;
  std::vector<std::pair<const Study*, std::size_t>>
      measured_;  ///< the scenario of each study that errors were measured on
};

/// Whether the scheme passes the trials that `check` makes at its step.
bool passes_at_step(const Scenarios& scenarios, const Scheme& scheme, const SafeStep& safe, double dt);

}  // namespace dtcrit
