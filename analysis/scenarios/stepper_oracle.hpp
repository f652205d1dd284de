#pragma once

#include <mutex>
#include <set>

#include "analysis/scenarios/scenario_spectra.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit {

/// Runs trials of one scheme with dtcrit's own stepper.
class StepperOracle final : public search::Oracle {
 public:
  /// `suspect` is a time in the user's own scenario that windows should cover.
  StepperOracle(std::vector<Scenario> scenarios, SpectraOfScenarios spectra, const Scheme& scheme,
                std::optional<double> suspect = std::nullopt);

  [[nodiscard]] double cost(const search::Trial& trial) const override;
  [[nodiscard]] search::Outcome run(const search::Trial& trial,
                                    const std::function<bool()>& is_needless) const override;

  /// Of a trial that has failed, with every step inspected, so that the state named is really the first.
  [[nodiscard]] std::optional<Failure> first_failure(const search::Trial& trial) const;

  /// For one whose trajectory only gives ranges. Returns its index.
  std::size_t add(Scenario scenario);

  [[nodiscard]] const Scheme& scheme() const { return scheme_; }
  [[nodiscard]] const std::vector<Scenario>& scenarios() const { return scenarios_; }
  /// Null if it has none.
  [[nodiscard]] const ScenarioSpectra* spectra(std::size_t scenario) const { return spectra_[scenario].get(); }
  [[nodiscard]] std::optional<Limit> theory(std::size_t scenario) const;
  [[nodiscard]] search::ScenarioFacts facts(std::size_t scenario) const;

 private:
  [[nodiscard]] std::vector<Window> spans_of(const search::Trial& trial) const;
  [[nodiscard]] TrialOutcome run_spans(const search::Trial& trial, const std::function<bool()>& is_needless,
                                       bool every_step) const;

  std::vector<Scenario> scenarios_;
  SpectraOfScenarios spectra_;
  const Scheme& scheme_;
  std::optional<double> suspect_;
  /// A window from a frame is the same run in every phase, and need pass only once.
  mutable std::set<std::tuple<std::size_t, double, double>> passed_windows_;
  mutable std::mutex mutex_;
};

/// A failed run, in the search's terms.
search::Outcome failed_outcome(const Study& study, Verdict verdict, const Failure& failure);

}  // namespace dtcrit
