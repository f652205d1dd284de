#pragma once

#include "analysis/accuracy/wave_gauge.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "analysis/steps/situation.hpp"

namespace dtcrit {

/// All that confirming runs need, whatever the scheme. It refers to its study, which must outlive it.
struct Groundwork {
  Situations situations;
  std::shared_ptr<const WaveGauge> gauge;  ///< null if there is no wave to measure
  bool needs_errors_at_safe_step = true;   ///< `check` gives them at the user's step instead
  std::optional<double> asked_step{};      ///< the one that `check` was given
};

using Tasks = std::vector<std::function<void()>>;

/// As prepare_study(). That is one thread's work, so the others compile what runs of these schemes will need.
Study prepare_study_for(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes);

/// Compiles for the schemes too, if that is still to do. `meanwhile` are other tasks, for threads that are free.
Groundwork lay_groundwork(const Study& study, std::span<const Scheme> schemes, Tasks meanwhile);

/// Turns an analysis's predicted steps into confirmed ones.
void confirm_steps(const Study& study, std::span<const Scheme> schemes, const Groundwork& groundwork,
                   Analysis& analysis, const Tasks& meanwhile = {});

/// Accepts the predicted steps as they are. Throws SolverError if one is missing.
void accept_predictions(const Study& study, Analysis& analysis);

}  // namespace dtcrit
