#include "solvers/setup/sites.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/space/pieces.hpp"

namespace dtcrit {

bool overlap(const Stimulus& one, const Stimulus& other, const Space& space) {
  if (space.dimension() == 0 || one.region == other.region) return true;
  for (std::size_t node = 0; node < space.nodes(); ++node) {
    if (one.region.weight(space.position(node)) > 0 && other.region.weight(space.position(node)) > 0) return true;
  }
  return false;
}

std::optional<Stimulus> last_wave_at(const Study& study, const Stimulus& train, double velocity) {
  const Space& space = study.space();
  const std::vector<double> weights = train.weights(space);
  std::optional<Stimulus> last;
  for (const Stimulus& source : study.stimulus.trains()) {
    if (source.region == train.region || source.start > train.start || (last && source.start <= last->start)) continue;
    const double reach = source.start < train.start ? velocity * (train.start + train.duration - source.start) : 0;
    for (std::size_t node = 0; node < weights.size(); ++node) {
      if (weights[node] == 0 || source.region.distance_outside(space.position(node)) > reach) continue;
      last = source;
      break;
    }
  }
  return last;
}

void note_pieces(const Domain& domain, Settings& settings) {
  const std::size_t count = find_pieces(*domain.space).count;
  if (count == 1) return;
  const std::string fact = fmt::format("the tissue is in {} pieces, between which no current flows", count);
  if (count < domain.mesh()->elements())
    return settings.notes.push_back(fact + ", so a wave stays in the stimulated ones");
  settings.ask({fact +
                    ": no two elements share a node. If your simulator joins nodes that lie at one place, its tissue "
                    "is another one",
                {},
                "--mesh with a mesh whose nodes are joined"});
}

}  // namespace dtcrit
