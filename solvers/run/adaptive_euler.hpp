#pragma once

#include "lib/scheme/system.hpp"

namespace dtcrit {

/// Block::advance_adaptively() for tissue. Each node chooses its own substeps, and all see the time of the step's
/// start.
void advance_by_adaptive_euler(Block& block, const Rows& state, double time, double dt, std::size_t most_substeps,
                               const ErrorControl& control);

}  // namespace dtcrit
