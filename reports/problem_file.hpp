#pragma once

#include "analysis/external/solver.hpp"

namespace dtcrit {

inline constexpr int problem_format = 1;

/// The JSON that a solver gets as {problem}. docs/reference/own-solver.md lists its keys.
std::string problem_text(const SolverRequest& request);

}  // namespace dtcrit
