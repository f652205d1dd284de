#pragma once

#include "solvers/run/simulation.hpp"

namespace dtcrit {

/// A run that was made for its errors. It is judged like any other, and its failure is not to be lost.
struct MeasuredRun {
  std::shared_ptr<const Study> study;  ///< the same for all runs on one tissue
  double dt = 0;
  double until = 0;
  Verdict verdict = Verdict::Intact;
  std::optional<Failure> failure{};

  MeasuredRun(std::shared_ptr<const Study> of, const Run& run)
      : study(std::move(of)),
        dt(run.dt),
        until(run.dt * static_cast<double>(run.steps)),
        verdict(run.verdict),
        failure(run.failure) {}
};

using MeasuredRuns = std::vector<MeasuredRun>;

/// The longest that one of them may take, in nominal seconds.
inline constexpr double measured_run_seconds = 2.5;

}  // namespace dtcrit
