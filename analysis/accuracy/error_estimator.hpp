#pragma once

#include "analysis/accuracy/measured_run.hpp"
#include "analysis/steps/safe_step.hpp"
#include "lib/support/memo.hpp"

namespace dtcrit {

/// Measures how wrong a scheme's wave is, against the reference solution on the same grid. It uses a short cable with
/// the study's spacing, mass matrix and first stimulus, along the fibres; or the study's own cell.
class ErrorEstimator {
 public:
  /// Empty if the study has no wave to measure.
  static std::optional<ErrorEstimator> of(const Study& study);

  /// How long to spend on the APD, which takes a whole beat where the velocity takes a few ms.
  enum class Apd { Never, IfQuick, IfPossible };

  /// An error is left empty if the run is not intact, or would take more than a few seconds. Each run that is
  /// made is added to `runs`.
  [[nodiscard]] WaveErrors errors(const Scheme& scheme, double dt, Apd apd = Apd::IfQuick,
                                  MeasuredRuns* runs = nullptr) const;

  struct AtSafeStep {
    WaveErrors errors;
    /// The largest step up to the safe one at which all errors are within the tolerance, and at half of which they are
    /// too. Empty if that step is too small to be run in a few seconds.
    std::optional<double> accurate;
  };
  /// Unless `needs_errors`, they are left empty where the accurate step does not depend on them.
  [[nodiscard]] AtSafeStep at_safe_step(const Scheme& scheme, double safe, double tolerance, bool needs_errors,
                                        MeasuredRuns* runs = nullptr) const;

  /// A warning, if the true APD still changes as the wave travels on. Its error here then says little of other places.
  /// That is not examined where it would take seconds.
  [[nodiscard]] std::optional<std::string> unsettled_beat() const;

  /// For plots: the study that is run, and the reference solution at its first probe.
  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const History& truth() const { return truth_; }
  [[nodiscard]] double activation_time() const { return beat_.activation; }

 private:
  explicit ErrorEstimator(Study study) : study_(std::move(study)) {}
  static std::optional<ErrorEstimator> of(const Study& study, double widths, double solver_tolerance);
  [[nodiscard]] WaveErrors own_errors(const Scheme& scheme, double dt, Apd apd, MeasuredRuns* runs) const;
  /// From one run on this estimator's cable.
  [[nodiscard]] WaveErrors run_errors(const Scheme& scheme, double dt, bool with_apd, MeasuredRuns* runs) const;
  [[nodiscard]] double seconds_until(double time, const Scheme& scheme, double dt) const;
  /// The same measurement on a cable of another length, made when it is first needed. Null if it has no wave.
  [[nodiscard]] std::shared_ptr<const ErrorEstimator> with_length(double widths, double solver_tolerance) const;
  /// `near` are this estimator's own errors. Large ones are measured again on the longer cable.
  [[nodiscard]] WaveErrors settled(const WaveErrors& near, const Scheme& scheme, double dt, Apd apd,
                                   MeasuredRuns* runs) const;
  [[nodiscard]] std::optional<double> accurate_step(const Scheme& scheme, double safe, const WaveErrors& at_safe,
                                                    double tolerance, MeasuredRuns* runs) const;

  Study study_;
  std::shared_ptr<const Study> judged_;  ///< the same, with only the ranges of its trajectory
  History truth_;
  Beat beat_;
  double last_activation_ = 0;
  std::optional<double> last_duration_;
  std::size_t solver_steps_ = 0;  ///< of the reference solution
  using ByLength = Memo<double, std::optional<ErrorEstimator>>;
  std::shared_ptr<ByLength> others_ = std::make_shared<ByLength>();
};

}  // namespace dtcrit
