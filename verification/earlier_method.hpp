#pragma once

#include "analysis/steps/safe_step.hpp"
#include "lib/scheme/scheme.hpp"
#include "solvers/setup/study.hpp"

/// Suites that release 1.1 recorded hold the figures of a search that is gone. They are judged by what today's search
/// finds in the scenarios that 1.1 had.
namespace dtcrit {

inline constexpr std::string_view method_of_1_1 = "1.1";

struct EarlierStep {
  SafeStep step;
  /// What release 1.1 can have given on the same model, as shares of this step. Both are 1 where a cap sets it.
  Range spread{1, 1};
};

EarlierStep step_as_in_1_1(const Study& study, const Scheme& scheme);

}  // namespace dtcrit
