#include "analysis/steps/safety.hpp"

#include <algorithm>

namespace dtcrit {

std::string_view name_of(Safety safety) {
  return safety == Safety::Safe ? "safe" : safety == Safety::Unsafe ? "unsafe" : "unknown";
}

Judgement judge(const SafeStep& safe, double dt) {
  std::vector<ReadingStep> readings = safe.readings;
  if (readings.empty()) readings.push_back({"", safe.dt});
  const auto allows = [dt](const ReadingStep& reading) { return dt <= reading.dt_safe; };
  if (std::ranges::none_of(readings, allows)) return {Safety::Unsafe};
  Judgement judgement{Safety::Unknown, safe.open_questions};
  for (const ReadingStep& reading : readings) {
    if (allows(reading) == allows(readings[0])) continue;
    for (const OpenQuestion& question : reading.questions) {
      if (std::ranges::count(judgement.open_questions, question) == 0) judgement.open_questions.push_back(question);
    }
  }
  if (judgement.open_questions.empty()) judgement.verdict = Safety::Safe;
  return judgement;
}

}  // namespace dtcrit
