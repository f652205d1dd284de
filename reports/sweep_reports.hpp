#pragma once

#include "analysis/population/sweep.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// The step that is safe for the whole population, and the case that sets it.
Report sweep_report(const Sweep& sweep, const SweepSummary& summary);

/// How the safe and the theoretical steps compare with the observed ones.
Report survey_report(const Sweep& sweep, const SweepSummary& summary);

}  // namespace dtcrit
