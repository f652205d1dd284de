#include "solvers/trajectory/trajectory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "solvers/setup/sites.hpp"
#include "solvers/trajectory/reference_solution.hpp"
#include "solvers/trajectory/surrogate_cable.hpp"

namespace dtcrit {
namespace {

/// Follows the wave outwards over the sites beyond the stimulus.
void measure_wave(const Study& study, const SurrogateCable& surrogate, std::optional<double> next_beat,
                  Trajectory& trajectory) {
  std::optional<std::pair<double, double>> previous;
  const double needed = std::min(4 * study.domain.front_width(), (surrogate.length - surrogate.stimulus_edge) / 2);
  for (const History& site : trajectory.sites) {
    const double beyond = site.position - surrogate.stimulus_edge;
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
void extend_to_full_length(const Study& study, const SurrogateCable& surrogate, std::size_t travelling,
                           Trajectory& trajectory) {
  const std::size_t potential = study.model().potential;
  const double extra = surrogate.full_length - surrogate.length;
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
  end.position = surrogate.full_length;
  trajectory.key_sites.push_back(trajectory.sites.size());
  trajectory.sites.push_back(solve_cell(study.cell, {}, study.start, waiting));
  trajectory.sites.back().position = surrogate.full_length;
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
CableSolution solve_sites(const Study& study, SurrogateCable& surrogate, double& grid_ripple) {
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
    return solve_cable_with_frames(study.cell, surrogate.cable, surrogate.stimulus, study.start, study.end_time,
                                   surrogate.nodes, observe, study.cable_tolerance);
  };
  CableSolution solution = solve();
  constexpr double almost_empty = 1e-3;   // of a pool's start
  constexpr double clearly_lower = 0.98;  // than at the nodes examined, to be worth solving again
  std::set<std::size_t> nodes(surrogate.nodes.begin(), surrogate.nodes.end());
  for (std::size_t i = 0; i < lowest.size(); ++i) {
    const auto [value, node] = lowest[i];
    double recorded = HUGE_VAL;
    for (const History& site : solution.histories) recorded = std::min(recorded, site.range(i).low);
    if (value > 0 && value < almost_empty * study.start[i] && value < clearly_lower * recorded) nodes.insert(node);
  }
  if (nodes.size() == surrogate.nodes.size()) return solution;
  surrogate.nodes.assign(nodes.begin(), nodes.end());
  return solve();
}

/// Whether a stimulus does no more to tissue at rest than the first one, which the surrogate cable already has.
bool repeats(const Stimulus& other, const Stimulus& first) {
  const auto course = [](const Stimulus& own) {
    return std::tuple(own.amplitude, own.duration, own.shape, own.beats, own.period, own.region.is_ball,
                      own.region.profile);
  };
  constexpr double round_off = 1e-9;
  return course(other) == course(first) &&
         std::ranges::equal(other.region.reach, first.region.reach,
                            [](double own, double known) { return own <= known + round_off; });
}

/// A stimulus elsewhere in the tissue meets cells in every phase of a wave that is crossing it. One cell stands for
/// each of several phases, with all the stimuli that reach this place.
void add_displaced_stimulus(const Study& study, const SurrogateCable& surrogate, const Stimulus& displaced,
                            Trajectory& trajectory) {
  constexpr int phases = 6;
  Stimulus stimulus = surrogate.stimulus;
  stimulus.others.clear();
  std::ranges::copy_if(surrogate.displaced, std::back_inserter(stimulus.others),
                       [&](const Stimulus& other) { return overlap(displaced, other, study.space()); });
  const auto add_cell = [&](const Stimulus& own) {
    trajectory.sites.push_back(solve_cell(study.cell, own, study.start, study.end_time, 1e-6));
    trajectory.sites.back().position = surrogate.own_position(displaced.region.centre[0]);
  };
  const double crossing = trajectory.propagates ? study.domain.length / trajectory.velocity : 0;
  const bool meets_a_wave = last_wave_at(study, displaced, trajectory.velocity).has_value();
  if (!meets_a_wave && stimulus.others.size() == 1 && repeats(displaced, study.stimulus)) return;
  for (int phase = 0; meets_a_wave && phase < phases; ++phase) {
    // The wave's arrival is imitated by the first stimulus, delayed. It does nothing to cells that have just fired.
    Stimulus behind_wave = stimulus;
    behind_wave.start += crossing * phase / (phases - 1);
    if (displaced.start - behind_wave.start >= 3 * stimulus.duration + displaced.duration) add_cell(behind_wave);
  }
  if (!overlap(displaced, study.stimulus, study.space())) stimulus.amplitude = 0;
  add_cell(stimulus);
}

void solve_tissue(const Study& study, std::optional<double> next_beat, Trajectory& trajectory) {
  SurrogateCable surrogate = choose_surrogate(study.domain, study.stimulus);
  CableSolution solution = solve_sites(study, surrogate, trajectory.grid_ripple);
  trajectory.sites = std::move(solution.histories);
  trajectory.frames = std::move(solution.frames);
  const auto site_of = [&](std::size_t node) {
    return static_cast<std::size_t>(std::find(surrogate.nodes.begin(), surrogate.nodes.end(), node) -
                                    surrogate.nodes.begin());
  };
  trajectory.key_sites = {site_of(surrogate.travelling_node), site_of(surrogate.stimulus_node),
                          trajectory.sites.size() - 1};
  if (study.threshold) {
    measure_wave(study, surrogate, next_beat, trajectory);
    if (surrogate.length < surrogate.full_length * (1 - 1e-9))
      extend_to_full_length(study, surrogate, trajectory.key_sites[0], trajectory);
  }
  for (auto own = surrogate.displaced.begin(); own != surrogate.displaced.end(); ++own) {
    const auto is_same_place = [&](const Stimulus& earlier) { return earlier.region == own->region; };
    if (std::none_of(surrogate.displaced.begin(), own, is_same_place))
      add_displaced_stimulus(study, surrogate, *own, trajectory);
  }
  for (History& site : trajectory.sites) site.position = surrogate.real_position(site.position);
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
  // A beat takes some hundreds, and the eigenvalues may be needed at each.
  constexpr std::size_t many_samples = 30'000;
  if (const std::size_t samples = trajectory.sites[0].times.size(); samples > many_samples && study.settings.forewarn)
    study.settings.forewarn(fmt::format(
        "the reference solution took {} steps, so its analysis may take minutes; a shorter --end-time would be quicker",
        samples));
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
  if (study.self_firing && study.threshold) {
    trajectory.spikes = SIZE_MAX;
    for (const std::size_t key :
         {trajectory.key_sites.front(), trajectory.key_sites[trajectory.key_sites.size() > 1 ? 1 : 0]})
      trajectory.spikes = std::min(trajectory.spikes,
                                   trajectory.sites[key].activations(study.model().potential, *study.threshold).size());
  }
  return trajectory;
}

Frame tissue_at(const Study& study, double time) {
  if (study.space().dimension() == 0) return {time, study.trajectory.sites[0].state_at(time)};
  const SurrogateCable surrogate = choose_surrogate(study.domain, study.stimulus);
  const std::vector<Frame>& frames = study.trajectory.frames;
  const auto later =
      std::find_if(frames.begin() + 1, frames.end(), [&](const Frame& frame) { return frame.time > time; });
  const Frame solved = advance_cable(study.cell, surrogate.cable, surrogate.stimulus, study.start, *(later - 1), time);

  const std::size_t nodes = study.space().nodes();
  const std::size_t solved_nodes = surrogate.cable.nodes();
  Frame frame{solved.time, std::vector<double>(study.cell.size() * nodes)};
  for (std::size_t node = 0; node < nodes; ++node) {
    const double at = std::clamp(surrogate.own_position(study.space().position(node)[0]) / surrogate.cable.spacing(),
                                 0.0, static_cast<double>(solved_nodes - 1));
    const std::size_t left = std::min(static_cast<std::size_t>(at), solved_nodes - 2);
    for (std::size_t i = 0; i < study.cell.size(); ++i) {
      const double* const row = solved.values.data() + i * solved_nodes;
      frame.values[i * nodes + node] = std::lerp(row[left], row[left + 1], at - static_cast<double>(left));
    }
  }
  return frame;
}

}  // namespace dtcrit
