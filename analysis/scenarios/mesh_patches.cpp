#include "analysis/scenarios/mesh_patches.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/space/patch.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t nodes_per_dimension = 250;
constexpr std::size_t stiff_places = 3;
constexpr double stimulated_share = 0.25;      // of a patch's nodes
constexpr double after_patch_crossing = 5;     // ms
constexpr double longest_patch_crossing = 60;  // ms

/// The nodes at one end of its longest side, from which a nearly plane wave sets out.
Region one_side(const Space& space) {
  const auto [low, high] = space.bounds();
  std::size_t axis = 0;
  for (std::size_t other = 1; other < 3; ++other) {
    if (high[other] - low[other] > high[axis] - low[axis]) axis = other;
  }
  std::vector<double> along(space.nodes());
  for (std::size_t node = 0; node < along.size(); ++node) along[node] = space.position(node)[axis];
  std::sort(along.begin(), along.end());
  Point far = high;
  far[axis] = along[static_cast<std::size_t>(stimulated_share * static_cast<double>(along.size()))];
  return Region::box(low, far);
}

/// The stimulated node that is nearest to the middle of the tissue, and so lies on the stimulus's edge.
std::size_t edge_of_stimulus(const Study& study) {
  const Space& space = study.space();
  const auto [low, high] = space.bounds();
  const Point middle = Region::box(low, high).centre;
  const std::vector<double> weights = study.stimulus.weights(space);
  std::pair<double, std::size_t> nearest{HUGE_VAL, 0};
  for (std::size_t node = 0; node < weights.size(); ++node) {
    if (weights[node] > 0) nearest = std::min(nearest, {distance(space.position(node), middle), node});
  }
  return nearest.second;
}

}  // namespace

std::vector<MeshPatch> choose_patches(const Study& study) {
  const auto& space = dynamic_cast<const FiniteElements&>(study.space());
  const std::size_t size = nodes_per_dimension * space.dimension();
  if (space.nodes() <= 2 * size) return {{"wave on the mesh", study.domain, study.stimulus.region, true}};

  const auto patch_at = [&](const std::string& name, std::size_t node) {
    const Domain domain = mesh_domain(patch_around(space, node, size), study.domain.diffusivity, study.domain.mass);
    const Point at = space.position(node);
    return MeshPatch{fmt::format("{} ({:.3g}, {:.3g}, {:.3g})", name, at[0], at[1], at[2]), domain,
                     one_side(*domain.space)};
  };
  std::vector<MeshPatch> patches;
  const double apart =
      space.spacing() * std::pow(static_cast<double>(size), 1.0 / static_cast<double>(space.dimension())) / 4;
  const std::vector<std::size_t> stiffest = stiffest_nodes(space, space.mesh().is_regular ? 1 : stiff_places, apart);
  patches.reserve(stiffest.size() + 2);
  for (const std::size_t node : stiffest) patches.push_back(patch_at("patch at", node));
  if (study.domain.mass == Mass::Lumped) return patches;

  if (!space.mesh().is_regular) patches.push_back(patch_at("coarse patch at", coarsest_node(space)));
  MeshPatch& stimulated = patches.emplace_back(patch_at("", edge_of_stimulus(study)));
  stimulated = {"patch at the stimulus", stimulated.domain, study.stimulus.region, true};
  return patches;
}

std::optional<MeshPatch> far_corner_patch(const Study& study) {
  const auto& space = dynamic_cast<const FiniteElements&>(study.space());
  const std::size_t size = nodes_per_dimension * space.dimension();
  if (space.nodes() <= 2 * size) return std::nullopt;
  const auto way_to = [&](const Point& point) { return study.stimulus.region.distance_outside(point); };
  const std::vector<Point>& points = space.mesh().points;
  const auto corner = static_cast<std::size_t>(std::ranges::max_element(points, {}, way_to) - points.begin());
  const Domain domain = mesh_domain(patch_around(space, corner, size), study.domain.diffusivity, study.domain.mass);
  std::vector<Point> nearest = domain.mesh()->points;
  std::ranges::stable_sort(nearest, {}, way_to);
  nearest.resize(static_cast<std::size_t>(std::ceil(stimulated_share * static_cast<double>(nearest.size()))));
  return MeshPatch{"far corner", domain, Region::of_nodes(std::move(nearest))};
}

Study patch_study(const Study& study, const MeshPatch& patch, const Stimulus& stimulus) {
  const double along = study.domain.diffusivity.along;
  const double across = study.domain.diffusivity.across;
  const double slowest = study.trajectory.velocity * std::sqrt(std::min(along, across) / std::max(along, across));
  const double crossing = slowest > 0 ? std::min(patch.domain.length / slowest, longest_patch_crossing) : 0;
  const double end_time = stimulus.start + stimulus.duration + crossing + after_patch_crossing;
  Study result = derive_study(study, patch.domain, stimulus, end_time, study.start);
  // The patch's own surrogate cable may be too short to carry a wave, and what the wave does is sound here too.
  widen_ranges(result.trajectory, study.trajectory);
  return result;
}

}  // namespace dtcrit
