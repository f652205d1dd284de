#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A gate whose time constant is negative, so that it flees its steady value.
struct NegativeTimeConstant {
  std::size_t state = 0;
  double value = 0;  ///< in ms
  double potential = 0;
  /// Set if the gate gets far outside [0, 1] in the reference solution: how far.
  std::optional<double> runaway{};
};

/// At some moments of the trajectory's first key site, and wherever a gate is furthest from [0, 1].
std::vector<NegativeTimeConstant> find_negative_time_constants(const Study& study);

std::string describe(const Model& model, const NegativeTimeConstant& fault);

}  // namespace dtcrit
