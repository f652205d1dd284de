#pragma once

#include "analysis/stiffness/explanation.hpp"
#include "reports/report.hpp"

namespace dtcrit {

Report explanation_report(const Study& study, const Analysis& analysis, const Explanation& explanation);

/// Adds what an edit did.
void add_comparison(const Version& before, const Version& after, Report& report);

}  // namespace dtcrit
