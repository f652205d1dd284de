#include "analysis/scenarios/short_cable.hpp"

#include <algorithm>
#include <utility>

#include "solvers/setup/protocol.hpp"
#include "solvers/trajectory/surrogate_cable.hpp"

namespace dtcrit {

Domain short_cable(const Study& study, double widths, double diffusivity) {
  constexpr double intervals_per_width = 0.75;  // at least, so that a coarse cable still has room for a wave
  const double dx = study.space().spacing();
  constexpr std::size_t most_shortening = 10;  // by one part in so many
  const double wanted = std::max(intervals_per_width * widths, widths * std::sqrt(diffusivity) / dx);
  std::size_t nodes = static_cast<std::size_t>(std::lround(wanted)) + 1;
  // A few nodes beyond the last full vector would cost as much as a whole one.
  if (const std::size_t odd = nodes % row_alignment; odd * most_shortening <= nodes) nodes -= odd;
  return cable_domain(nodes - 1, dx, diffusivity, study.domain.mass);
}

Domain short_tissue(const Study& study, double widths) {
  return study.space().dimension() == 0 ? cell_domain() : short_cable(study, widths, study.domain.diffusivity.along);
}

Stimulus at_left_end(const Study& study, Stimulus train, const Domain& cable) {
  train.others.clear();
  if (cable.space->dimension() == 0) return train;
  const SurrogateCable surrogate = choose_surrogate(study.domain, train);
  const Region& region = surrogate.stimulus.region;
  // A region in the open is as deep as its half, since a sealed end acts as a mirror.
  const bool touches_end = region.centre[0] <= region.reach[0];
  const double depth = touches_end ? surrogate.stimulus_edge : region.reach[0];
  const double least = std::min(depth, least_stimulus_intervals * cable.space->spacing());
  const double scale = cable.front_width() / study.domain.front_width();
  train.region = {true, {}, {std::min(std::max(scale * depth, least), cable.length / 3), 0, 0}, region.profile};
  return train;
}

Stimulus first_pulse_at_left_end(const Study& study, const Domain& cable) {
  Stimulus pulse = at_left_end(study, study.stimulus.first_pulse(), cable);
  pulse.start = std::min(pulse.start, Stimulus().start);
  return pulse;
}

double crossing_time(const Study& study, const Domain& domain) {
  return study.trajectory.propagates ? std::min(study.end_time, domain.length / study.trajectory.velocity) : 0;
}

Study under_brief_stimulus(const Study& study, const Domain& domain, const Stimulus& stimulus, double latest_end) {
  constexpr double after_stimulus = 15;     // ms
  constexpr double range_tolerance = 1e-4;  // of the reference solution, which here only says what range is sound
  const double end_time = std::min(latest_end, stimulus.start + stimulus.duration + after_stimulus);
  Study brief = derive_study(study, domain, stimulus, end_time, study.start, range_tolerance);
  // The other sites would only cost eigenvalues: the hardest moment is under the stimulus.
  Trajectory& trajectory = brief.trajectory;
  std::vector<History> kept;
  for (std::size_t& key : trajectory.key_sites) kept.push_back(trajectory.sites[std::exchange(key, kept.size())]);
  trajectory.sites = std::move(kept);
  widen_ranges(trajectory, study.trajectory);
  return brief;
}

}  // namespace dtcrit
