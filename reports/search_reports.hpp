#pragma once

#include "analysis/steps/critical_steps.hpp"
#include "reports/report.hpp"

/// How a safe step came about: its bounds, its trials, its readings and its open questions.
namespace dtcrit {

Json bounds_json(const SafeStep& step);
Json readings_json(const SafeStep& step);
Json to_json(std::span<const OpenQuestion> questions);

/// The arithmetic of one scheme's step, a line for each bound.
std::vector<std::string> describe_bounds(const SafeStep& step);
/// Nothing if there is only one reading.
std::vector<std::string> describe_readings(const std::string& scheme, const SafeStep& step);
/// Each with the option that settles it. Nothing if there is none.
std::vector<std::string> describe(std::span<const OpenQuestion> questions);
/// Those of all schemes, each once.
std::vector<OpenQuestion> open_questions_of(const Analysis& analysis);

std::string trials_csv(std::span<const SchemeSteps> schemes);

}  // namespace dtcrit
