#pragma once

#include "analysis/external/identify.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "reports/report.hpp"

/// Reports of the steps of a user's own solver.
namespace dtcrit {

/// What all reports of a solver begin with.
Report start_solver_report(const SolverRuns& runs);

/// `theory` is of the schemes that the solver is held beside. It is empty without a model.
Report solver_limit_report(const SolverRuns& runs, const SolverLimit& limit, std::span<const SchemeSteps> theory,
                           const SolverRun& first);

Report solver_check_report(const SolverRuns& runs, const SolverCheck& check);
/// Whether `check` is to exit 0.
bool passes(const SolverRuns& runs, const SolverCheck& check);

Report identification_report(const SolverRuns& runs, const Identification& found);

}  // namespace dtcrit
