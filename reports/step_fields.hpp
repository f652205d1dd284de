#pragma once

#include "analysis/steps/safe_step.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// What is known of one scheme's safe step, beyond the step itself. JSON, CSV and sweeps all list these.
struct StepField {
  std::string_view key;
  Entry (*of)(const SafeStep&);
  /// The other way, from the text of a CSV field.
  void (*read)(const std::string&, SafeStep&);
};

std::span<const StepField> step_fields();

/// A number, a text, or null for an empty entry.
Json to_json(const Entry& entry);
/// An object with every field.
Json step_fields_json(const SafeStep& step);

}  // namespace dtcrit
