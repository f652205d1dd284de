#pragma once

#include "analysis/spectra/modes.hpp"
#include "analysis/stiffness/beat.hpp"
#include "analysis/stiffness/cures.hpp"
#include "analysis/stiffness/health.hpp"
#include "analysis/stiffness/sensitivity.hpp"

namespace dtcrit {

/// Why a model is stiff, and what would help one scheme.
struct Explanation {
  SchemeSteps steps;
  std::vector<Mode> modes;  ///< of J
  std::vector<Rung> ladder;
  Health health;
  // These need the study's source.
  std::vector<Sensitivity> sensitivities{};            ///< of J's lambda_min
  std::vector<Sensitivity> sensitivities_of_scheme{};  ///< of the first rung's, if that is another mode
  std::vector<Cure> cures{};                           ///< none without runs
};

/// `analysis` must have the scheme first.
Explanation explain(const Study& study, const Scheme& scheme, const Analysis& analysis, bool tries_cures = true);

/// One version of a model, as far as an edit can be judged by it.
struct Version {
  std::string file;
  std::vector<std::string> states;
  std::vector<std::pair<std::string, double>> constants;
  std::vector<Mode> modes;
  SchemeSteps steps;
  BeatSummary beat;
};

Version version_of(const Study& study, std::vector<Mode> modes, const SchemeSteps& steps);

/// The modes of two versions, paired by their states. One of a pair is null if that version lacks the mode. The
/// stiffest come first.
std::vector<std::pair<const Mode*, const Mode*>> paired_modes(const Version& before, const Version& after);

}  // namespace dtcrit
