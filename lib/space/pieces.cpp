#include "lib/space/pieces.hpp"

#include "lib/space/finite_elements.hpp"

namespace dtcrit {

Pieces find_pieces(const Space& space) {
  const auto* elements = dynamic_cast<const FiniteElements*>(&space);
  if (elements == nullptr) return {1, std::vector<std::size_t>(space.nodes())};
  const SparsePattern& pattern = *elements->stiffness().pattern;
  Pieces pieces{0, std::vector<std::size_t>(space.nodes(), SIZE_MAX)};
  for (std::size_t seed = 0; seed < space.nodes(); ++seed) {
    if (pieces.of_node[seed] != SIZE_MAX) continue;
    pieces.of_node[seed] = pieces.count;
    for (std::vector<std::size_t> open{seed}; !open.empty();) {
      const std::size_t node = open.back();
      open.pop_back();
      for (std::size_t k = pattern.starts[node]; k < pattern.starts[node + 1]; ++k) {
        if (pieces.of_node[pattern.columns[k]] != SIZE_MAX) continue;
        pieces.of_node[pattern.columns[k]] = pieces.count;
        open.push_back(pattern.columns[k]);
      }
    }
    ++pieces.count;
  }
  return pieces;
}

}  // namespace dtcrit
