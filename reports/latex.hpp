#pragma once

#include "reports/report.hpp"

namespace dtcrit {

/// A float for each of the report's tables, with a caption, units and notes. It needs no package.
std::string latex_tables(const Report& report);

}  // namespace dtcrit
