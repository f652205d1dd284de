#include "analysis/theory/conservation.hpp"

#include <fmt/format.h>

#include <set>

#include "lib/support/text.hpp"

namespace dtcrit {

const Invariant* broken_invariant(const Study& study, const Scheme& scheme) {
  const StateMethods methods = methods_of(scheme, study.model());
  const auto found = std::ranges::find_if_not(
      study.invariants, [&](const Invariant& invariant) { return methods.conserves_sum_of(invariant.states); });
  return found == study.invariants.end() ? nullptr : &*found;
}

std::vector<std::string> doubts_of_methods(const Study& study, std::span<const Scheme> schemes) {
  std::set<std::string> doubts;
  std::vector<std::string> breaking;
  const Invariant* first = nullptr;
  for (const Scheme& scheme : schemes) {
    if (const Invariant* broken = broken_invariant(study, scheme)) {
      breaking.push_back(scheme.name);
      if (first == nullptr) first = broken;
    }
    for (const auto& [state, clamp] : methods_of(scheme, study.model()).clamps) {
      const Range& range = study.trajectory.ranges[state];
      const double slack = allowed_drift * range.magnitude();
      if (range.low < clamp.low - slack || range.high > clamp.high + slack)
        doubts.insert(
            fmt::format("the clamp on {} cuts the model's own solution, which runs from {:.4g} to {:.4g}; errors are "
                        "measured against that solution",
                        study.model().states[state].name, range.low, range.high));
    }
  }
  if (first != nullptr)
    doubts.insert(
        fmt::format("the model conserves {}, and {} cannot. A run that drifts by over {:g}% is not intact, and more "
                    "beats may drift further",
                    describe(study.model(), *first), join(breaking, " and "), 100 * allowed_drift));
  return {doubts.begin(), doubts.end()};
}

}  // namespace dtcrit
