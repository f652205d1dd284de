#pragma once

#include "analysis/stiffness/health.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// Adds a section, and the JSON keys "invariants" and "health".
void add_health(const Study& study, const Health& health, Report& report);

}  // namespace dtcrit
