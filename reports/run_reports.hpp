#pragma once

#include "analysis/accuracy/advice.hpp"
#include "analysis/accuracy/convergence.hpp"
#include "analysis/external/traces.hpp"
#include "reports/report.hpp"

/// Reports of simulations and their accuracy.
namespace dtcrit {

Report run_report(const Study& study, const Scheme& scheme, const Run& run);
Report convergence_report(const Study& study, const Convergence& convergence);
Report advice_report(const Study& study, const Advice& advice);

Json to_json(const Errors& errors);

std::string trace_csv(const Study& study, const Traces& trace);

/// "L2 norm" and the like.
std::string describe(Metric metric);

}  // namespace dtcrit
