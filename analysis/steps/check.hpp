#pragma once

#include "analysis/accuracy/spacing.hpp"
#include "analysis/steps/remedies.hpp"
#include "analysis/steps/safety.hpp"
#include "analysis/steps/step_reach.hpp"

namespace dtcrit {

struct StepCheck {
  Analysis analysis;  ///< of the one scheme
  double dt = 0;
  bool is_safe = false;  ///< the verdict is Safe
  double margin = 0;     ///< the headroom: the safe step over the step in question

  // What else would help, if the step is not safe.
  std::optional<Alternative> alternative{};
  std::optional<double> coarser_dx{};
  std::optional<std::size_t> substeps{};

  // These need runs, and are empty with predict_only.
  WaveErrors errors{};  ///< at the step in question
  std::optional<SpacingErrors> spacing{};
  std::optional<StimulusLimit> largest_stimulus{};  ///< only for a safe step

  /// For explicit diffusion on a cable, if that would bind in more dimensions.
  std::optional<HigherDimensions> higher_dimensions{};

  Safety verdict = Safety::Unknown;
  std::vector<OpenQuestion> open_questions{};  ///< why it is Unknown, if so

  /// The furthest that a conserved sum moves in a run at this step, as a share of its size. Empty if there is none.
  std::optional<double> invariant_error{};

  /// Whether the step's errors are known, and within the tolerance.
  [[nodiscard]] bool is_within(double tolerance) const {
    return errors.worst() && std::abs(*errors.worst()) <= tolerance;
  }
};

/// Throws InputError unless dt is positive.
StepCheck check_step(const Study& study, const Scheme& scheme, double dt);

}  // namespace dtcrit
