#pragma once

#include "analysis/steps/safe_step.hpp"
#include "lib/support/memo.hpp"

namespace dtcrit {

/// Measures how wrong a scheme's wave is, against the accurate solution on the same grid. It uses a short cable with
/// the study's spacing, mass matrix and first stimulus, along the fibres; or the study's own cell.
class WaveGauge {
 public:
  /// Empty if the study has no wave to measure.
  static std::optional<WaveGauge> of(const Study& study);

  /// How long to spend on the APD, which takes a whole beat where the velocity takes a few ms.
  enum class Apd { Never, IfQuick, IfPossible };

  /// An error is left empty if the run is not intact, or would take more than a few seconds.
  [[nodiscard]] WaveErrors errors(const Scheme& scheme, double dt, Apd apd = Apd::IfQuick) const;

  /// The largest step up to `safe` at which all errors are within the tolerance, and at half of which they are too.
  /// `at_safe` are the errors there. Empty if that step is too small to be run in a few seconds.
  [[nodiscard]] std::optional<double> accurate_step(const Scheme& scheme, double safe, const WaveErrors& at_safe,
                                                    double tolerance) const;

  /// For plots: the study that is run, and the accurate solution at its first probe.
  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const History& truth() const { return truth_; }
  [[nodiscard]] double activation_time() const { return beat_.activation; }

 private:
  explicit WaveGauge(Study study) : study_(std::move(study)) {}
  static std::optional<WaveGauge> of(const Study& study, double widths);
  [[nodiscard]] WaveErrors own_errors(const Scheme& scheme, double dt, Apd apd) const;

  Study study_;
  History truth_;
  Beat beat_;
  double last_activation_ = 0;
  /// On a cable twice as long, made when it is first needed.
  std::shared_ptr<Memo<int, std::optional<WaveGauge>>> longer_ =
      std::make_shared<Memo<int, std::optional<WaveGauge>>>();
};

}  // namespace dtcrit
