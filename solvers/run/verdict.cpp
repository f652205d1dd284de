#include "solvers/run/verdict.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

// docs/reference/simulation.md states these. For the potential and for gates they are shares of the span.
constexpr double potential_latitude = 0.25;  // a large step overshoots the peak, and yet gives a usable wave
constexpr double potential_swing = 0.05;     // a smaller zigzag hardly shows in a trace
constexpr double potential_runaway = 10;
constexpr double gate_latitude = 0.1;  // an explicit gate overshoots a little in every upstroke
constexpr double gate_swing = 0.1;
constexpr double runaway = 1e6;      // times a state's size, from where nothing comes back
constexpr double least_size = 1e-3;  // a state that stays near zero has no scale of its own

Range widened(const Range& range, double margin) { return {range.low - margin, range.high + margin}; }

/// A cell that fires by itself drifts in phase in any run. A later stimulus may then land on its peak, where in the
/// reference solution it did not, and the run is right to add the two.
Range under_any_timing(const Study& study, const Range& potential) {
  if (!study.self_firing || study.stimulus.last_onset() <= study.stimulus.start) return potential;
  Range reached = potential;
  for (const Stimulus& train : study.stimulus.trains())
    reached = reached.joined({potential.low + train.charge(), potential.high + train.charge()});
  return reached;
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  constexpr auto names = std::to_array<std::string_view>({"intact", "degraded", "no-wave", "diverged"});
  return names[static_cast<std::size_t>(verdict)];
}

StateLimits potential_limits(const Range& range) {
  const double span = std::max({range.span(), range.magnitude() / 2, 1e-6});
  return {widened(range, potential_latitude * span), widened(range, potential_runaway * span), potential_swing * span};
}

StateLimits state_limits(const Study& study, std::size_t state, double latitude) {
  const Range range = study.trajectory.ranges[state];
  const Role role = study.model().states[state].role;
  if (role == Role::Potential) {
    StateLimits limits = potential_limits(range);
    limits.sound = widened(under_any_timing(study, range), limits.sound.high - range.high);
    return limits;
  }
  if (role == Role::Gate) {
    const Range unit{std::min(0.0, range.low), std::max(1.0, range.high)};
    return {widened(unit, gate_latitude * unit.span()), widened(unit, runaway * unit.span()), gate_swing * unit.span()};
  }
  const double size = std::max(range.magnitude(), 1e-9);
  return {widened(range, latitude * std::max(size, least_size)), widened(range, runaway * std::max(size, 1.0)),
          size / 2};
}

const Study& failed_part(const Study& study, const Failure& failure) {
  return study.parts.empty() ? study : *study.parts[failure.part].study;
}

const std::string& state_name(const Study& study, const Failure& failure) {
  return failed_part(study, failure).model().states[failure.state].name;
}

}  // namespace dtcrit
