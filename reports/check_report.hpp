#pragma once

#include "analysis/steps/check.hpp"
#include "reports/report.hpp"

namespace dtcrit {

Report check_report(const Study& study, const Scheme& scheme, const StepCheck& check);

/// Whether `check` is to exit 0: the step is safe, and within the tolerance if one was given.
bool passes(const Study& study, const StepCheck& check);

}  // namespace dtcrit
