#pragma once

#include "analysis/steps/limit.hpp"
#include "analysis/steps/situation.hpp"
#include "lib/support/memo.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit {

/// A situation, with what all schemes' trials in it share: its eigenvalues, and the frames that windows start from.
class ProvingGround {
 public:
  ProvingGround(Situation situation, std::span<const Scheme> schemes);

  [[nodiscard]] const Situation& situation() const { return situation_; }
  [[nodiscard]] const Study& study() const { return *situation_.study; }
  /// For one of the schemes that it was made with.
  [[nodiscard]] std::optional<Limit> theory(const Scheme& scheme) const;

  /// Of the membrane, in 1/ms.
  [[nodiscard]] double largest_conductance() const { return spectra_.largest_conductance().value; }

  /// The step, if below `largest`, at which a jump in a gate's steady value can take that gate out of range. It does
  /// so only where it falls badly within a step, so runs that pass prove nothing about it.
  [[nodiscard]] std::optional<Limit> jump_limit(const Scheme& scheme, double largest) const;

  /// Short runs from the accurate solution, across its start, its stiffest moment, its upstrokes and `suspect`.
  [[nodiscard]] std::vector<TrialRun> windows(const Scheme& scheme, double dt, std::optional<double> suspect) const;

 private:
  Situation situation_;
  double damping_;
  Spectra spectra_;
  std::vector<double> upstrokes_;
  mutable Memo<double, Frame> frames_;
};

}  // namespace dtcrit
