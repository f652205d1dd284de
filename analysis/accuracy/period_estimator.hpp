#pragma once

#include "analysis/accuracy/measured_run.hpp"

namespace dtcrit {

/// Measures how wrong a scheme makes the period of a cell that fires by itself, with no stimulus.
class PeriodEstimator {
 public:
  /// Empty unless the study's cell goes on firing by itself.
  static std::optional<PeriodEstimator> of(const Study& study);

  /// As a signed fraction. Empty if the run is not intact, has too few spikes, or would take more than a few seconds.
  [[nodiscard]] std::optional<double> error(const Scheme& scheme, double dt, MeasuredRuns& runs) const;
  /// The largest step up to `largest` at which that is within the tolerance.
  [[nodiscard]] std::optional<double> accurate_step(const Scheme& scheme, double largest, double tolerance,
                                                    MeasuredRuns& runs) const;

 private:
  PeriodEstimator(std::shared_ptr<const Study> cell, double period) : cell_(std::move(cell)), period_(period) {}

  std::shared_ptr<const Study> cell_;
  double period_;
};

}  // namespace dtcrit
