#pragma once

#include <span>

#include "analysis/search/facts.hpp"
#include "analysis/search/policy.hpp"

namespace dtcrit::search {

inline constexpr const char* linear_stability = "linear stability";  ///< the name of that bound

/// What the record shows of one scenario.
struct Standing {
  double failed = HUGE_VAL;            ///< the smallest step that did
  std::optional<std::size_t> failure;  ///< its entry in the record
  /// A pass counts only if it ran from the start to this time, as a failure has come that late.
  double must_reach = 0;
  double survived = 0;      ///< the largest step that passed, below `failed`
  double highest_pass = 0;  ///< even above it
  Excuses excuses;
  bool is_left_out = false;  ///< no run of it could be afforded
  bool takes_part = false;   ///< the safe step needs a pass in it
};

struct Decision {
  std::vector<Standing> standings;
  /// The caps, in the order of the facts, and then what the runs allow.
  std::vector<Bound> bounds;
  std::size_t binding = 0;  ///< the least of the bounds
  double dt_safe = 0;       ///< that bound, rounded down to four digits; 0 if no step passed
  double survived = 0;      ///< the largest step that passed in every scenario, with no failure below it
  bool is_linear = false;   ///< linear stability sets that step
  bool is_non_monotone = false;
  /// Scenarios that the safe step does not answer for: those with excuses, and required ones that were left out.
  std::vector<std::size_t> doubted;

  [[nodiscard]] std::size_t binding_scenario() const { return bounds[binding].scenario; }
};

Decision decide(const Record& record, const Facts& facts, const Policy& policy = {});

/// Whether linear stability would set the limit, if runs passed up to this step.
bool is_linear_at(double survived, const Facts& facts, bool is_non_monotone, const Policy& policy);
/// What the runs would allow if they passed up to this step. It never falls as the step grows. It has no scenario.
Bound bound_of_runs(double survived, const Facts& facts, bool is_non_monotone, const Policy& policy);
double least_cap(const Facts& facts);
/// As dt_safe is rounded.
double rounded_step(double dt);

}  // namespace dtcrit::search
