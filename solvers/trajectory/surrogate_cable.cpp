#include "solvers/trajectory/surrogate_cable.hpp"

#include <algorithm>
#include <set>

namespace dtcrit {

namespace {

// In widths of the front.
constexpr double finest_spacing = 0.2;  // a finer grid has the same wave
constexpr double run_on_cable = 64;     // for the wave to settle
constexpr double run_on_mesh = 32;      // less, as a cable can only resemble a mesh
constexpr double widest_stimulus = 32;  // the middle of a wider one acts as one cell all the same
/// The travelling wave is examined at this share of its way: far from the stimulus, and clear of the sealed end.
constexpr double travelling_share = 0.65;

/// A mesh's stimulus becomes one at the cable's left end, as deep as the region is thin. Along an axis on which it
/// spans the tissue, it loses no current, and so is not thin.
Region at_left_end(const Region& region, const Domain& domain) {
  const double width = domain.front_width();
  double depth = std::min(region.is_ball ? region.reach[0] : domain.length, widest_stimulus * width);
  const auto [low, high] = domain.space->bounds();
  for (std::size_t axis = 0; axis < 3 && !region.is_ball; ++axis) {
    const double covered = std::min(high[axis], region.centre[axis] + region.reach[axis]) -
                           std::max(low[axis], region.centre[axis] - region.reach[axis]);
    if (covered < high[axis] - low[axis] - domain.space->spacing() / 2)
      depth = std::min(depth, std::max(covered, domain.space->spacing() / 4));
  }
  return {true, {}, {depth, 0, 0}, region.profile};
}

void place_stimuli(const Domain& domain, const Stimulus& real, SurrogateCable& surrogate) {
  const Region& first = real.region;
  surrogate.stimulus.others.clear();
  for (Stimulus other : real.others) {
    const double centre = surrogate.own_position(other.region.centre[0]);
    const bool lies_on_it = domain.mesh() == nullptr && centre + other.region.reach[0] >= 0 &&
                            centre - other.region.reach[0] <= surrogate.length;
    if (other.region == first) {
      other.region = surrogate.stimulus.region;
    } else if (lies_on_it) {
      other.region.centre[0] = centre;
    } else {
      surrogate.displaced.push_back(other);
      continue;
    }
    surrogate.stimulus.others.push_back(other);
  }
}

void choose_nodes(double width, SurrogateCable& surrogate) {
  const Cable& cable = surrogate.cable;
  const auto node_at = [&](double x) {
    return static_cast<std::size_t>(
        std::clamp(std::round(x / cable.spacing()), 0.0, static_cast<double>(cable.nodes() - 1)));
  };
  const Region& region = surrogate.stimulus.region;
  const double begin = std::max(0.0, region.centre[0] - region.reach[0]);
  const double edge = surrogate.stimulus_edge;
  const double travelling = edge + travelling_share * (surrogate.length - edge);
  surrogate.stimulus_node = node_at(region.centre[0]);
  surrogate.travelling_node = node_at(travelling);
  std::set<std::size_t> nodes{0, surrogate.stimulus_node, node_at((edge + travelling) / 2), surrogate.travelling_node,
                              node_at(surrogate.length)};
  for (int k = 0; k <= 8; ++k) nodes.insert(node_at(begin + (edge - begin) * k / 8));
  for (const double widths : {1, 2, 4, 8}) nodes.insert(node_at(std::min(travelling, edge + widths * width)));
  for (const Stimulus& other : surrogate.stimulus.others) {
    for (const double side : {-1.0, -0.5, 0.0, 0.5, 1.0})
      nodes.insert(node_at(other.region.centre[0] + side * other.region.reach[0]));
  }
  // With consistent mass the potential dips just outside a stimulus, and sodium gates are stiffest in that dip.
  for (std::size_t beyond = 1; cable.mass_side() != 0 && beyond <= 2; ++beyond) {
    for (const Stimulus& train : surrogate.stimulus.trains()) {
      const double reach = train.region.reach[0] + (static_cast<double>(beyond) - 0.499) * cable.spacing();
      nodes.insert({node_at(train.region.centre[0] + reach), node_at(train.region.centre[0] - reach)});
    }
  }
  surrogate.nodes.assign(nodes.begin(), nodes.end());
}

}  // namespace

SurrogateCable choose_surrogate(const Domain& domain, const Stimulus& real) {
  const bool is_mesh = domain.mesh() != nullptr;
  const double width = domain.front_width();
  double dx = std::max(domain.space->spacing(), finest_spacing * width);
  Stimulus stimulus = real;
  Region& region = stimulus.region;
  if (is_mesh) region = at_left_end(region, domain);

  // The wave is followed to whichever end is further from the stimulus.
  const bool is_mirrored = region.centre[0] > domain.length / 2;
  if (is_mirrored) region.centre[0] = domain.length - region.centre[0];
  const double run = std::max((is_mesh ? run_on_mesh : run_on_cable) * width, 32 * dx);
  const double left_out = dx * std::floor(std::max(0.0, region.centre[0] - region.reach[0] - run) / dx);
  region.centre[0] -= left_out;
  const double full_length = domain.length - left_out;

  const double edge = std::min(full_length, region.centre[0] + region.reach[0]);
  const double intervals = std::max(2.0, std::round(std::min(full_length, edge + run) / dx));
  if (full_length <= edge + run && !is_mesh) dx = full_length / intervals;
  const double length = intervals * dx;
  SurrogateCable surrogate{Cable(length, static_cast<std::size_t>(intervals), width * width, domain.mass),
                           stimulus,
                           {},
                           length,
                           full_length <= edge + run ? length : full_length,
                           std::min(edge, length),
                           0,
                           0,
                           {},
                           is_mirrored ? full_length : left_out,
                           is_mirrored ? -1.0 : 1.0};
  place_stimuli(domain, real, surrogate);
  choose_nodes(width, surrogate);
  return surrogate;
}

}  // namespace dtcrit
