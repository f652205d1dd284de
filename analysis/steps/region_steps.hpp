#pragma once

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/accuracy/period_estimator.hpp"
#include "analysis/scenarios/scenario_spectra.hpp"
#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

struct RegionOptions {
  std::optional<double> asked{};    ///< the step that `check` was given
  bool is_driven_as_given = false;  ///< as for scenarios_of()
  Coverage coverage = Coverage::Current;
  bool measures_errors = true;
  AnalysisWatcher watcher{};
};

/// The steps of one study, in the likeliest reading of its questions.
Analysis analyze_region(const std::shared_ptr<const Study>& study, std::span<const Scheme> schemes,
                        const RegionOptions& options = {});

/// The safe step of another scheme, in the scenarios of an analysis of that study. Its errors are not measured.
double safe_step_of_other(const Study& study, const Analysis& analysis, const Scheme& scheme, double asked);

}  // namespace dtcrit
