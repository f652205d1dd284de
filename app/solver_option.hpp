#pragma once

#include "analysis/external/solver_runs.hpp"
#include "app/command.hpp"

namespace dtcrit {

/// Adds --solver and --solver-timeout.
void offer_solver(Command& command);

/// The solver that --solver names, with no problem yet; empty if there is none. Its settings are the command's.
std::optional<SolverProblem> solver_of(const Invocation& call);

/// With the command's model, if it has one. Throws InputError for options that the solver would never hear of.
SolverProblem solver_problem_of(const Invocation& call, Purpose purpose);

/// The command's one operand. Throws InputError if there is none.
const std::string& model_operand(const Invocation& call, const std::string& command);

}  // namespace dtcrit
