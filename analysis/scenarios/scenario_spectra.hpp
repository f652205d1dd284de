#pragma once

#include "analysis/scenarios/scenario.hpp"
#include "analysis/theory/limit.hpp"
#include "lib/support/memo.hpp"

namespace dtcrit {

/// A span of a scenario's time, which a run from the reference solution covers.
struct Window {
  double begin = 0;
  double end = 0;
};

/// What all schemes' trials in one scenario share: its eigenvalues, and the frames that windows start from.
class ScenarioSpectra {
 public:
  /// The study must outlive it.
  ScenarioSpectra(const Study& study, std::span<const Scheme> schemes);

  /// For one of the schemes that it was made with.
  [[nodiscard]] std::optional<Limit> theory(const Scheme& scheme) const;
  /// Of the membrane, in 1/ms.
  [[nodiscard]] double largest_conductance() const { return spectra_.largest_conductance().value; }
  /// The step, if below `largest`, at which a jump in a gate's steady value can take that gate out of range. It does
  /// so only where it falls badly within a step, so runs that pass prove nothing about it.
  [[nodiscard]] std::optional<Limit> jump_limit(const Scheme& scheme, double largest) const;

  /// Across its start, its stiffest moment, its upstrokes and `suspect`.
  [[nodiscard]] std::vector<Window> windows(const Scheme& scheme, double dt, std::optional<double> suspect) const;
  [[nodiscard]] const Frame& frame_at(double time) const;

 private:
  const Study& study_;
  double damping_;
  Spectra spectra_;
  std::vector<double> upstrokes_;
  mutable Memo<double, Frame> frames_;
};

/// One for each scenario. It is null for those whose trajectory only gives ranges.
using SpectraOfScenarios = std::vector<std::shared_ptr<const ScenarioSpectra>>;
SpectraOfScenarios spectra_of(std::span<const Scenario> scenarios, std::span<const Scheme> schemes);

}  // namespace dtcrit
