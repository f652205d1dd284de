#pragma once

#include "analysis/accuracy/reference.hpp"
#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

/// One run's cost and relative error.
struct Trial {
  double dt = 0;
  bool is_intact = false;
  std::optional<double> error;
  double seconds = 0;
};

struct SchemeAdvice {
  std::string scheme;
  /// The largest step that is safe and within the tolerance, to 4%. A step 25% larger is not.
  Trial best;
  bool bound_by_stability = false;
  /// False if that step would take longer than the time allowed; it is then extrapolated from larger steps.
  bool is_confirmed = true;
  std::vector<Trial> trials;  ///< by step
  SafeStep safe{};
  bool conserves = true;  ///< the sums that the model does
};

struct Advice {
  std::vector<SchemeAdvice> schemes;  ///< cheapest first
  double reference_error = 0;         ///< relative
  std::vector<std::string> warnings;
};

/// Ranks schemes by their cost at the study's tolerance, in its metric. `for_plot` adds trials on both sides.
Advice recommend(const Study& study, std::span<const Scheme> schemes, const Analysis& analysis, bool for_plot = false);

}  // namespace dtcrit
