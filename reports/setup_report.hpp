#pragma once

#include "analysis/steps/setup_steps.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// Adds the set-up's file, and each region's model, diffusivity and step, to the report of its binding region.
void add_regions(const Setup& setup, const PreparedSetup& prepared, const SetupAnalysis& analysis, Report& report);

}  // namespace dtcrit
