#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// Marks the Hodgkin-Huxley gates: states with dy/dt = a y + b, where a and b do not depend on y within any
/// branch. Markov states, buffers and concentrations can have that form too, and are told apart by what
/// they exchange with other states. `inputs` is the initial state.
void mark_gates(const ModelSource& source, InlinedModel& inlined, const std::vector<double>& inputs);

}  // namespace dtcrit
