#pragma once

#include "analysis/steps/safe_step.hpp"

namespace dtcrit {

enum class Safety {
  Safe,     ///< in every reading the step is within all bounds, and nothing was left out
  Unsafe,   ///< in every reading it is above a bound
  Unknown,  ///< the readings disagree, or something that was not run could make it unsafe
};

/// "safe", "unsafe" or "unknown".
std::string_view name_of(Safety safety);

struct Judgement {
  Safety verdict = Safety::Unknown;
  std::vector<OpenQuestion> open_questions{};  ///< on which the verdict turns; none unless it is Unknown
};

/// A failed trial has already brought the safe step below its own.
Judgement judge(const SafeStep& safe, double dt);

}  // namespace dtcrit
