#pragma once

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// A model at its initial state, with the stimulus off.
struct Inspection {
  std::vector<double> initial;      ///< in the file's units
  std::vector<double> derivatives;  ///< in the file's units
  double lambda_min = 0;            ///< in 1/ms
  std::size_t stiffest_state = 0;
};

Inspection inspect(const Cell& cell);

}  // namespace dtcrit
