#pragma once

#include "analysis/external/exact_solution.hpp"
#include "analysis/external/solver_order.hpp"
#include "reports/figure.hpp"
#include "reports/report.hpp"

/// Orders that are observed in traces, or against the exact solution.
namespace dtcrit {

/// Adds the runs and the orders to a report that names the problem.
Report trace_convergence_report(Report start, std::span<const TraceConvergence> results);
Figure trace_convergence_figure(std::span<const TraceConvergence> results);

Report exact_convergence_report(std::size_t dimension, std::span<const exact::Convergence> results);
Figure exact_convergence_figure(std::size_t dimension, std::span<const exact::Convergence> results);

}  // namespace dtcrit
