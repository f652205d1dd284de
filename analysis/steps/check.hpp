#pragma once

#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

/// Another scheme, with the safe step that it would have.
struct Alternative {
  std::string scheme;
  double dt_safe = 0;
};

struct StepCheck {
  Analysis analysis;  ///< of the one scheme
  double dt = 0;
  bool is_safe = false;
  double margin = 0;  ///< the safe step over the step in question

  // What else would help, if the step is not safe.
  std::optional<Alternative> alternative{};
  std::optional<double> coarser_dx{};
  std::optional<std::size_t> substeps{};
};

StepCheck check_step(const Study& study, const Scheme& scheme, double dt);

}  // namespace dtcrit
