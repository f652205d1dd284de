#include "solvers/run/verdict.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

Range widened(const Range& range, double margin) { return {range.low - margin, range.high + margin}; }

}  // namespace

std::string_view name_of(Verdict verdict) {
  constexpr auto names = std::to_array<std::string_view>({"intact", "degraded", "no-wave", "diverged"});
  return names[static_cast<std::size_t>(verdict)];
}

StateLimits state_limits(const Study& study, std::size_t state, double latitude) {
  const Range range = study.trajectory.ranges[state];
  const Role role = study.model().states[state].role;
  if (role == Role::Potential) {
    const double span = std::max({range.span(), range.magnitude() / 2, 1e-6});
    return {widened(range, span / 4), widened(range, 10 * span), span / 20};
  }
  if (role == Role::Gate) {
    const Range unit{std::min(0.0, range.low), std::max(1.0, range.high)};
    return {widened(unit, unit.span() / 10), widened(unit, 1e6 * unit.span()), unit.span() / 10};
  }
  const double size = std::max(range.magnitude(), 1e-9);
  return {widened(range, latitude * std::max(size, 1e-3)), widened(range, 1e6 * std::max(size, 1.0)), size / 2};
}

const std::string& state_name(const Study& study, const Failure& failure) {
  return (study.parts.empty() ? study : *study.parts[failure.part].study).model().states[failure.state].name;
}

}  // namespace dtcrit
