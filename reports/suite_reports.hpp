#pragma once

#include "reports/report.hpp"
#include "verification/runner.hpp"

namespace dtcrit {

Report suite_report(const Suite& suite, std::span<const Outcome> outcomes);

/// The values before and after --record.
Report recording_report(const Suite& suite, std::span<const Outcome> outcomes);

/// Known gaps appear as skipped, with their reason.
std::string junit_xml(const Suite& suite, std::span<const Outcome> outcomes);

}  // namespace dtcrit
