#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// Refuses a model whose equations overflow or are undefined at its initial state, and names the variable
/// where that starts. Returns the graph's inputs at that state, with the stimulus off.
std::vector<double> check_initial_state(const ModelSource& source, const InlinedModel& inlined);

}  // namespace dtcrit
