#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// The quotients among `as_written` that are 0/0 at one value of the potential, and that the file does not itself
/// guard. `inputs` is the initial state. The potentials are in the file's unit.
std::vector<Singularity> find_repaired(const ModelSource& source, const InlinedModel& inlined,
                                       const std::vector<NodeId>& as_written, const std::vector<double>& inputs);

}  // namespace dtcrit
