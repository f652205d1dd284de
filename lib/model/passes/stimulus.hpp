#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// Finds a stimulus that the file does not mark, as the terms of dV/dt that depend on time and on no
/// state, and puts them behind the stimulus switch wherever they are used.
void separate_unmarked_stimulus(const ModelSource& source, InlinedModel& inlined);

/// The times in (0, end) at which the model's equations jump, in order. An integrator must stop at each, or
/// it may step over a pulse. `inputs` supplies the free parameters.
std::vector<double> switching_times(const Model& model, std::vector<double> inputs, double end);

/// Whether time enters the equations other than through conditions.
bool varies_smoothly_with_time(const Model& model);

}  // namespace dtcrit
