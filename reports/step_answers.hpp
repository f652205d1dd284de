#pragma once

#include "analysis/steps/critical_steps.hpp"
#include "reports/report.hpp"

/// The sentences with which reports of critical steps open.
namespace dtcrit {

/// One scheme's safe step, how wrong the wave is there, and the step that is accurate.
std::string answer_for(const Study& study, const SchemeSteps& steps);
/// That of the first scheme, and what the best of the others would gain.
std::string answer_for(const Study& study, const Analysis& analysis);
/// The step at which the first scheme's runs begin to fail, and the largest of the others'.
std::string bisection_answer(const Study& study, const Analysis& analysis);

/// Names the stimulus that sets the first scheme's limit and, if that is not the user's, says how to give theirs.
void add_binding_stimulus(const Study& study, const Analysis& analysis, Report& report);
/// Names the study's own stimulus, likewise.
void add_stimulus(const Study& study, Report& report);

}  // namespace dtcrit
