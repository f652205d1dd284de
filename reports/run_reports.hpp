#pragma once

#include "analysis/accuracy/advice.hpp"
#include "analysis/accuracy/convergence.hpp"
#include "analysis/external/traces.hpp"
#include "reports/report.hpp"

/// Reports of simulations and their accuracy.
namespace dtcrit {

/// One sentence, of each scheme's order in one measure.
std::string describe_orders(std::string_view halved, std::string_view measure,
                            std::span<const std::pair<std::string, std::optional<double>>> orders);

Report run_report(const Study& study, const Scheme& scheme, const Run& run);
Report convergence_report(const Study& study, const Convergence& convergence);
Report advice_report(const Study& study, const Advice& advice);

Json to_json(const Errors& errors);

/// With `names`, the trace has a column for each of them at each probe, in place of the potential's.
std::string trace_csv(const Study& study, const Traces& trace, std::vector<std::string> names = {});

/// "L2 norm" and the like.
std::string describe(Metric metric);

}  // namespace dtcrit
