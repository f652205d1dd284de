#include "lib/space/slivers.hpp"

#include <algorithm>

namespace dtcrit {

std::optional<Slivers> find_slivers(const FiniteElements& space, Mass mass, std::size_t threads) {
  // A sliver is this many times faster than all but one in fifty of the elements.
  constexpr double contrast = 10;
  constexpr double ordinary_share = 0.98;
  const Mesh& mesh = space.mesh();
  if (mesh.is_regular) return std::nullopt;
  const std::vector<double> rates = space.element_rates();
  std::vector<double> sorted = rates;
  const auto ordinary =
      sorted.begin() + static_cast<std::ptrdiff_t>(ordinary_share * static_cast<double>(sorted.size() - 1));
  std::nth_element(sorted.begin(), ordinary, sorted.end());
  const double threshold = contrast * *ordinary;
  std::vector<std::size_t> found;
  for (std::size_t e = 0; e < rates.size(); ++e) {
    if (rates[e] > threshold) found.push_back(e);
  }
  if (found.empty() || threshold == 0) return std::nullopt;

  Mesh rest = mesh.with_elements([&](std::span<const std::uint32_t>, std::size_t e) { return rates[e] <= threshold; });
  for (const std::size_t kept : drop_unused_nodes(rest)) rest.least_mass.push_back(space.lumped_mass()[kept]);
  Slivers slivers{{}, FiniteElements(std::move(rest), space.diffusivity(), mass).fastest_mode(threads).damping};
  if (space.fastest_mode(threads).damping < 2 * slivers.damping_without) return std::nullopt;
  std::ranges::sort(found, std::greater(), [&](std::size_t e) { return rates[e]; });
  for (const std::size_t e : found) slivers.numbers.push_back(mesh.number(e));
  return slivers;
}

}  // namespace dtcrit
