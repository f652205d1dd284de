#pragma once

#include "analysis/steps/critical_steps.hpp"

/// The sentences with which reports of critical steps open.
namespace dtcrit {

/// One scheme's safe step, how wrong the wave is there, and the step that is accurate.
std::string answer_for(const Study& study, const SchemeSteps& steps);
/// That of the first scheme, and what the best of the others would gain.
std::string answer_for(const Study& study, const Analysis& analysis);
/// The step at which the first scheme's runs begin to fail, and the largest of the others'.
std::string bisection_answer(const Study& study, const Analysis& analysis);

/// The stimulus that sets the first scheme's limit and, if that is not the user's, how to give theirs.
std::string describe_binding_stimulus(const Study& study, const Analysis& analysis);

}  // namespace dtcrit
