#include "solvers/trajectory/trajectory.hpp"

#include <algorithm>
#include <set>

#include "solvers/trajectory/accurate.hpp"
#include "solvers/trajectory/stand_in.hpp"

namespace dtcrit {
namespace {

/// Follows the wave outwards over the sites beyond the stimulus.
void measure_wave(const Study& study, const StandIn& stand_in, std::optional<double> next_beat,
                  Trajectory& trajectory) {
  std::optional<std::pair<double, double>> previous;
  const double needed = std::min(4 * study.domain.front_width(), (stand_in.length - stand_in.stimulus_edge) / 2);
  for (const History& site : trajectory.sites) {
    const double beyond = site.position - stand_in.stimulus_edge;
    if (beyond < -1e-9) continue;
    const auto time = site.activation(study.model().potential, *study.threshold);
    if (!time || (next_beat && *time > before_next_beat * *next_beat)) break;
    // The sealed end fires early, which would flatter the velocity.
    if (previous && *time > previous->second && (&site != &trajectory.sites.back() || trajectory.velocity == 0))
      trajectory.velocity = (beyond - previous->first) / (*time - previous->second);
    previous = {beyond, *time};
    trajectory.reach = std::max(0.0, beyond);
  }
  trajectory.propagates = trajectory.velocity > 0 && trajectory.reach >= 0.99 * needed;
}

/// Moves the last two sites to where and when they stand for in the real tissue, and adds one that waits.
void extend_to_full_length(const Study& study, const StandIn& stand_in, std::size_t travelling,
                           Trajectory& trajectory) {
  const std::size_t potential = study.model().potential;
  const double extra = stand_in.full_length - stand_in.length;
  History& end = trajectory.sites.back();
  double waiting = study.end_time;
  if (const auto arrival = end.activation(potential, *study.threshold); arrival && trajectory.propagates) {
    const double delay = extra / trajectory.velocity;
    waiting = std::min(delay, study.end_time);
    trajectory.reach += std::min(extra, trajectory.velocity * (study.end_time - *arrival));
    end = end.delayed(waiting, study.end_time);
    History& wave = trajectory.sites[travelling];
    if (const double late = std::min(study.settings.from_time, delay); late > 0) {
      History later = wave.delayed(late, study.end_time);
      later.position += late * trajectory.velocity;
      wave = std::move(later);
    }
  }
  end.position = stand_in.full_length;
  trajectory.key_sites.push_back(trajectory.sites.size());
  trajectory.sites.push_back(solve_cell(study.cell, {}, study.start, waiting));
  trajectory.sites.back().position = stand_in.full_length;
}

/// The largest size that four differences in a row, of alternating sign, all reach.
double largest_zigzag(std::span<const double> values) {
  double largest = 0;
  for (std::size_t node = 4; node < values.size(); ++node) {
    const auto rise = [&](std::size_t back) { return values[node - back] - values[node - back - 1]; };
    const double sign = rise(0) < 0 ? -1 : 1;
    largest = std::max(largest, std::min({sign * rise(0), -sign * rise(1), sign * rise(2), -sign * rise(3)}));
  }
  return largest;
}

/// A pool that almost empties can be stiffest at its lowest, and how low it gets varies steeply along the cable.
/// If that happens at a node that is not recorded, the cable is solved again with that node added.
CableSolution solve_sites(const Study& study, StandIn& stand_in, double& grid_ripple) {
  std::vector<std::pair<double, std::size_t>> lowest(study.cell.size(), {HUGE_VAL, 0});
  const auto observe = [&](const Rows& state) {
    if (study.settings.checkpoint) study.settings.checkpoint();
    grid_ripple = std::max(grid_ripple, largest_zigzag(state.span(study.model().potential)));
    for (std::size_t i = 0; i < state.count; ++i) {
      if (study.model().states[i].role != Role::Other) continue;
      for (std::size_t node = 0; node < state.width; ++node) {
        if (state[i][node] < lowest[i].first) lowest[i] = {state[i][node], node};
      }
    }
  };
  const auto solve = [&] {
    return solve_cable_with_frames(study.cell, stand_in.cable, stand_in.stimulus, study.start, study.end_time,
                                   stand_in.nodes, observe, study.cable_tolerance);
  };
  CableSolution solution = solve();
  constexpr double almost_empty = 1e-3;   // of a pool's start
  constexpr double clearly_lower = 0.98;  // than at the nodes examined, to be worth solving again
  std::set<std::size_t> nodes(stand_in.nodes.begin(), stand_in.nodes.end());
  for (std::size_t i = 0; i < lowest.size(); ++i) {
    const auto [value, node] = lowest[i];
    double recorded = HUGE_VAL;
    for (const History& site : solution.histories) recorded = std::min(recorded, site.range(i).low);
    if (value > 0 && value < almost_empty * study.start[i] && value < clearly_lower * recorded) nodes.insert(node);
  }
  if (nodes.size() == stand_in.nodes.size()) return solution;
  stand_in.nodes.assign(nodes.begin(), nodes.end());
  return solve();
}

/// A stimulus elsewhere in the tissue meets cells in every phase of the wave that is crossing it. One cell stands
/// for each of several phases.
void add_displaced_stimuli(const Study& study, const StandIn& stand_in, Trajectory& trajectory) {
  constexpr int phases = 6;
  const double crossing = trajectory.propagates ? study.domain.length / trajectory.velocity : 0;
  for (int phase = 0; phase <= phases && !stand_in.displaced.empty(); ++phase) {
    // The wave's arrival is imitated by the first stimulus, delayed. The last phase is ahead of the wave.
    Stimulus stimulus = stand_in.stimulus;
    stimulus.start += crossing * phase / (phases - 1);
    if (phase == phases) stimulus.amplitude = 0;
    stimulus.others = stand_in.displaced;
    if (phase < phases) {
      // Cells that are stimulated at the same moment from two electrodes are not the same cells.
      std::erase_if(stimulus.others, [&](const Stimulus& other) {
        return std::abs(other.start - stimulus.start) < 3 * stimulus.duration + other.duration;
      });
    }
    trajectory.sites.push_back(solve_cell(study.cell, stimulus, study.start, study.end_time, 1e-6));
    trajectory.sites.back().position = stand_in.own_position(stand_in.displaced[0].region.centre[0]);
  }
}

void solve_tissue(const Study& study, std::optional<double> next_beat, Trajectory& trajectory) {
  StandIn stand_in = choose_stand_in(study);
  CableSolution solution = solve_sites(study, stand_in, trajectory.grid_ripple);
  trajectory.sites = std::move(solution.histories);
  trajectory.frames = std::move(solution.frames);
  const auto site_of = [&](std::size_t node) {
    return static_cast<std::size_t>(std::find(stand_in.nodes.begin(), stand_in.nodes.end(), node) -
                                    stand_in.nodes.begin());
  };
  trajectory.key_sites = {site_of(stand_in.travelling_node), site_of(stand_in.stimulus_node),
                          trajectory.sites.size() - 1};
  if (study.threshold) {
    measure_wave(study, stand_in, next_beat, trajectory);
    if (stand_in.length < stand_in.full_length * (1 - 1e-9))
      extend_to_full_length(study, stand_in, trajectory.key_sites[0], trajectory);
  }
  add_displaced_stimuli(study, stand_in, trajectory);
  for (History& site : trajectory.sites) site.position = stand_in.real_position(site.position);
}

}  // namespace

Trajectory solve_trajectory(const Study& study, std::optional<double> next_beat) {
  Trajectory trajectory;
  if (study.domain.tissue == Tissue::Cell) {
    trajectory.sites = {solve_cell(study.cell, study.stimulus, study.start, study.end_time)};
    trajectory.key_sites = {0};
  } else {
    solve_tissue(study, next_beat, trajectory);
  }
  for (std::size_t i = 0; i < study.cell.size(); ++i) {
    Range all{study.start[i], study.start[i]};
    for (const History& site : trajectory.sites) {
      const Range own = site.range(i);
      all = {std::min(all.low, own.low), std::max(all.high, own.high)};
    }
    trajectory.ranges.push_back(all);
  }
  trajectory.fires =
      study.threshold && std::any_of(trajectory.sites.begin(), trajectory.sites.end(), [&](const History& site) {
        return site.activation(study.model().potential, *study.threshold);
      });
  return trajectory;
}

Frame tissue_at(const Study& study, double time) {
  if (study.space().dimension() == 0) return {time, study.trajectory.sites[0].state_at(time)};
  const StandIn stand_in = choose_stand_in(study);
  const std::vector<Frame>& frames = study.trajectory.frames;
  const auto later =
      std::find_if(frames.begin() + 1, frames.end(), [&](const Frame& frame) { return frame.time > time; });
  const Frame solved = advance_cable(study.cell, stand_in.cable, stand_in.stimulus, study.start, *(later - 1), time);

  const std::size_t nodes = study.space().nodes();
  const std::size_t solved_nodes = stand_in.cable.nodes();
  Frame frame{solved.time, std::vector<double>(study.cell.size() * nodes)};
  for (std::size_t node = 0; node < nodes; ++node) {
    const double at = std::clamp(stand_in.own_position(study.space().position(node)[0]) / stand_in.cable.spacing(), 0.0,
                                 static_cast<double>(solved_nodes - 1));
    const std::size_t left = std::min(static_cast<std::size_t>(at), solved_nodes - 2);
    for (std::size_t i = 0; i < study.cell.size(); ++i) {
      const double* const row = solved.values.data() + i * solved_nodes;
      frame.values[i * nodes + node] = std::lerp(row[left], row[left + 1], at - static_cast<double>(left));
    }
  }
  return frame;
}

}  // namespace dtcrit
