#include "lib/space/patch.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

std::vector<double> node_rates(const FiniteElements& space) {
  std::vector<double> rates(space.nodes());
  for (std::size_t node = 0; node < rates.size(); ++node)
    rates[node] = space.stiffness().values[space.stiffness().index(node, node)] / space.lumped_mass()[node];
  return rates;
}

std::vector<bool> rings_around(const SparsePattern& pattern, std::size_t seed, std::size_t nodes) {
  std::vector<bool> is_inside(pattern.starts.size() - 1);
  std::vector<std::size_t> found{seed};
  is_inside[seed] = true;
  for (std::size_t next = 0; next < found.size() && found.size() < nodes; ++next) {
    for (std::size_t k = pattern.starts[found[next]]; k < pattern.starts[found[next] + 1]; ++k) {
      if (!is_inside[pattern.columns[k]]) found.push_back(pattern.columns[k]);
      is_inside[pattern.columns[k]] = true;
    }
  }
  return is_inside;
}

}  // namespace

std::vector<std::size_t> stiffest_nodes(const FiniteElements& space, std::size_t count, double distance_apart) {
  std::vector<double> rates = node_rates(space);
  std::vector<std::size_t> nodes;
  while (nodes.size() < count) {
    const auto worst = std::max_element(rates.begin(), rates.end());
    if (*worst <= 0) break;
    const Point place = space.position(nodes.emplace_back(worst - rates.begin()));
    for (std::size_t node = 0; node < rates.size(); ++node) {
      if (distance(space.position(node), place) <= distance_apart) rates[node] = 0;
    }
  }
  return nodes;
}

std::size_t coarsest_node(const FiniteElements& space) {
  std::vector<double> rates = node_rates(space);
  std::replace(rates.begin(), rates.end(), 0.0, HUGE_VAL);  // tissue that does not conduct at all
  return static_cast<std::size_t>(std::min_element(rates.begin(), rates.end()) - rates.begin());
}

Mesh patch_around(const FiniteElements& space, std::size_t node, std::size_t nodes) {
  const Mesh& mesh = space.mesh();
  const std::vector<bool> is_inside = rings_around(*space.stiffness().pattern, node, nodes);
  Mesh patch = mesh.with_elements([&](std::span<const std::uint32_t> corners, std::size_t) {
    return std::ranges::all_of(corners, [&](std::uint32_t corner) { return is_inside[corner]; });
  });
  for (const std::size_t kept : drop_unused_nodes(patch)) patch.least_mass.push_back(space.lumped_mass()[kept]);
  return patch;
}

}  // namespace dtcrit
