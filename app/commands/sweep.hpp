#pragma once

#include "analysis/population/sweep.hpp"
#include "app/command.hpp"

namespace dtcrit {

/// Runs or resumes a sweep, on this machine or under mpirun, streaming its rows to --output. Only the root
/// gets a summary. Without --output a sweep's rows go to standard output, and a survey's are not kept.
std::optional<SweepSummary> execute_sweep(const Invocation& call, const Sweep& sweep, bool is_survey);

}  // namespace dtcrit
