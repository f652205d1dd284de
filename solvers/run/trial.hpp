#pragma once

#include "solvers/run/monitor.hpp"

namespace dtcrit {

/// A run that is only judged, not measured. It ends at its first fault.
struct TrialRun {
  double dt = 0;
  /// The steps fall this much earlier than the multiples of dt. It may be anything from 0 to dt.
  double shift = 0;
  /// If set, the run starts from this frame of the reference solution, and need not carry a wave anywhere.
  const Frame* from = nullptr;
  double until = HUGE_VAL;  ///< an end before the study's own
  Criterion criterion = Criterion::Intact;
  MonitorOptions monitor{};
  /// Asked before each step. Once it says so, the run ends, and its outcome means nothing.
  std::function<bool()> is_needless{};
};

struct TrialOutcome {
  Verdict verdict = Verdict::Intact;
  std::optional<Failure> failure{};
  std::optional<double> drift{};  ///< as Monitor gives it
};

TrialOutcome run_trial(const Study& study, const Scheme& scheme, const TrialRun& trial);

/// The work of one step, in evaluations of the whole model.
double evaluations_of(const Cell& cell, const Scheme& scheme);

/// The work of one step, in seconds of a typical processor. It is a formula and not a timing, so that what is
/// decided by it is the same on every machine.
double nominal_step_seconds(const Study& study, const Scheme& scheme);

}  // namespace dtcrit
