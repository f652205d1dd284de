#include "solvers/trajectory/trajectory.hpp"

#include <algorithm>
#include <set>

#include "solvers/trajectory/accurate.hpp"

namespace dtcrit {
namespace {

/// The cable that is really solved, and the nodes to record.
struct StandIn {
  Cable cable;
  Stimulus stimulus;
  double length;
  double stimulus_edge;
  std::size_t stimulus_node;
  std::size_t travelling_node;
  std::vector<std::size_t> nodes;
};

StandIn choose_stand_in(const Study& study) {
  const Domain& domain = study.domain;
  const double width = domain.front_width();
  Stimulus stimulus = study.stimulus;
  double dx = std::max(study.space().spacing(), width / 5);
  if (domain.tissue == Tissue::Mesh) {
    const Point& reach = stimulus.region.reach;
    stimulus.region = {
        true,
        {},
        {stimulus.region.is_ball ? reach[0] : 2 * std::max(width, *std::min_element(reach.begin(), reach.end())), 0, 0},
        stimulus.region.profile};
  }
  const double edge = std::min(domain.length, stimulus.region.centre[0] + stimulus.region.reach[0]);
  const double longest = edge + std::max((domain.tissue == Tissue::Mesh ? 32 : 64) * width, 32 * dx);
  const double intervals = std::max(2.0, std::round(std::min(domain.length, longest) / dx));
  if (domain.length <= longest) dx = domain.length / intervals;
  const double length = intervals * dx;

  const auto node_at = [&](double x) {
    return static_cast<std::size_t>(std::clamp(std::round(x / dx), 0.0, intervals));
  };
  const double begin = std::max(0.0, stimulus.region.centre[0] - stimulus.region.reach[0]);
  const double travelling = edge + 0.65 * (length - edge);
  std::set<std::size_t> nodes{0, node_at((edge + travelling) / 2), node_at(travelling), node_at(length)};
  for (int k = 0; k <= 8; ++k) nodes.insert(node_at(begin + (edge - begin) * k / 8));
  for (const double widths : {1, 2, 4, 8}) nodes.insert(node_at(std::min(travelling, edge + widths * width)));
  const std::size_t centre = *nodes.insert(node_at(stimulus.region.centre[0])).first;
  return {Cable(length, static_cast<std::size_t>(intervals), width * width),
          stimulus,
          length,
          edge,
          centre,
          node_at(travelling),
          {nodes.begin(), nodes.end()}};
}

/// Follows the wave outwards over the sites beyond the stimulus.
void measure_wave(const Study& study, const StandIn& stand_in, std::optional<double> next_beat,
                  Trajectory& trajectory) {
  std::optional<std::pair<double, double>> previous;
  const double needed = std::min(4 * study.domain.front_width(), (stand_in.length - stand_in.stimulus_edge) / 2);
  for (const History& site : trajectory.sites) {
    const double beyond = site.position - stand_in.stimulus_edge;
    if (beyond < -1e-9) continue;
    const auto time = site.activation(study.model().potential, *study.threshold);
    if (!time || (next_beat && *time > 0.9 * *next_beat)) break;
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
  const double extra = study.domain.length - stand_in.length;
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
  end.position = study.domain.length;
  trajectory.key_sites.push_back(trajectory.sites.size());
  trajectory.sites.push_back(solve_cell(study.cell, {}, study.start, waiting));
  trajectory.sites.back().position = study.domain.length;
}

/// A pool that almost empties can be stiffest at its lowest, and how low it gets varies steeply along the cable.
/// If that happens at a node that is not recorded, the cable is solved again with that node added.
std::vector<History> solve_sites(const Study& study, StandIn& stand_in) {
  std::vector<std::pair<double, std::size_t>> lowest(study.cell.size(), {HUGE_VAL, 0});
  const auto solve = [&] {
    return solve_cable(study.cell, stand_in.cable, stand_in.stimulus, study.start, study.end_time, stand_in.nodes,
                       [&](const Rows& state) {
                         for (std::size_t i = 0; i < state.count; ++i) {
                           for (std::size_t node = 0; node < state.width; ++node) {
                             if (state[i][node] < lowest[i].first) lowest[i] = {state[i][node], node};
                           }
                         }
                       });
  };
  std::vector<History> sites = solve();
  std::set<std::size_t> nodes(stand_in.nodes.begin(), stand_in.nodes.end());
  for (std::size_t i = 0; i < lowest.size(); ++i) {
    const auto [value, node] = lowest[i];
    double recorded = HUGE_VAL;
    for (const History& site : sites) recorded = std::min(recorded, site.range(i).low);
    if (study.model().states[i].role == Role::Other && value > 0 && value < 1e-3 * study.start[i] &&
        value < 0.98 * recorded)
      nodes.insert(node);
  }
  if (nodes.size() == stand_in.nodes.size()) return sites;
  stand_in.nodes.assign(nodes.begin(), nodes.end());
  return solve();
}

void solve_tissue(const Study& study, std::optional<double> next_beat, Trajectory& trajectory) {
  StandIn stand_in = choose_stand_in(study);
  trajectory.sites = solve_sites(study, stand_in);
  const auto site_of = [&](std::size_t node) {
    return static_cast<std::size_t>(std::find(stand_in.nodes.begin(), stand_in.nodes.end(), node) -
                                    stand_in.nodes.begin());
  };
  trajectory.key_sites = {site_of(stand_in.travelling_node), site_of(stand_in.stimulus_node),
                          trajectory.sites.size() - 1};
  if (!study.threshold) return;
  measure_wave(study, stand_in, next_beat, trajectory);
  if (stand_in.length < study.domain.length * (1 - 1e-9))
    extend_to_full_length(study, stand_in, trajectory.key_sites[0], trajectory);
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

}  // namespace dtcrit
