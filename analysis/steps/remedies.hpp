#pragma once

#include "analysis/steps/critical_steps.hpp"

namespace dtcrit {

/// Another scheme, with the safe step that it would have.
struct Alternative {
  std::string scheme;
  double dt_safe = 0;
  MethodChoice methods{};  ///< with which it has that step
};

struct Remedies {
  std::optional<Alternative> alternative{};
  std::optional<double> coarser_dx{};
  std::optional<std::size_t> substeps{};
};

/// The safe step that another scheme would have in the same study.
using SafeStepOf = std::function<double(const Scheme&)>;

/// What would make a step safe, other than a smaller one. `analysis` is of the one scheme.
Remedies find_remedies(const Study& study, const Scheme& scheme, const Analysis& analysis, double dt,
                       const SafeStepOf& safe_step_of);

}  // namespace dtcrit
