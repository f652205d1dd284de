#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// Changes time to ms and the potential to mV. Either is left as it is when it has no units.
void scale_to_ms_and_mv(const ModelSource& source, InlinedModel& inlined);

/// In ms; 1 if the file gives time no unit.
double time_unit_of(const ModelSource& source);

}  // namespace dtcrit
