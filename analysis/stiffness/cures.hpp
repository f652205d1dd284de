#pragma once

#include "analysis/steps/critical_steps.hpp"
#include "analysis/stiffness/ladder.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {

/// A change to the scheme or the model, and what it was seen to do.
struct Cure {
  Options options;  ///< they hold the scheme too, unless a simulator chooses it
  std::vector<std::string>
      equations{};  ///< for the model's file, each after its place; empty if the model stays as it is
  SafeStep step{};  ///< as analyze() gives it with those options
  /// From the wave as it was, with both run at the old safe step.
  std::optional<double> velocity_change{}, apd_change{};
  std::string objection{};              ///< why it is not offered, if it is not
  std::vector<std::string> warnings{};  ///< of its analysis, beyond those of the analysis without it

  [[nodiscard]] bool changes_model() const { return !equations.empty(); }
};

/// Tries those that the ladder calls for. Those that leave the model alone come first, each kind by its gain.
/// `analysis` is of the scheme alone, and the study must have its source.
std::vector<Cure> try_cures(const Study& study, const Scheme& scheme, const Analysis& analysis,
                            const std::vector<Rung>& ladder);

}  // namespace dtcrit
