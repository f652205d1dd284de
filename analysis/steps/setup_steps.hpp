#pragma once

#include "analysis/steps/check.hpp"
#include "solvers/setup/prepared_setup.hpp"

namespace dtcrit {

/// The steps of a whole set-up.
struct SetupAnalysis {
  std::vector<Analysis> regions;  ///< in the likeliest reading
  std::size_t shown = 0;          ///< the region that binds the first scheme
  /// That region's spectra, with the steps that hold in every region and at their junctions.
  Analysis overall{};
};

/// In every reading of the set-up's questions, unless its settings accept the assumptions. A step that is `asked` about
/// is run too, if it would be called safe.
SetupAnalysis analyze(const PreparedSetup& setup, std::span<const Scheme> schemes,
                      std::optional<double> asked = std::nullopt, const AnalysisWatcher& watcher = {});

struct SetupCheck {
  SetupAnalysis steps;
  /// The verdict for the whole set-up. Each of its errors is that of the region in which it is largest.
  StepCheck check;
};

SetupCheck check_step(const PreparedSetup& setup, const Scheme& scheme, double dt, const AnalysisWatcher& watcher = {});

}  // namespace dtcrit
