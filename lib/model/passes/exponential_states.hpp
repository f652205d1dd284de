#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// Decides which states Rush-Larsen treats exponentially: by the user's list, a simulator's rule, or the file's
/// own methods. Without any of those they are the gates, which must have been marked.
void choose_exponential_states(const ModelSource& source, InlinedModel& inlined, const ModelOptions& options);

}  // namespace dtcrit
