#pragma once

#include "lib/space/cable.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// The cable that is really solved in place of a study's tissue, with the wave running towards its right end.
///
/// A travelling wave repeats itself at every node, so a long or very fine cable is stood in for by one just long
/// and fine enough for the wave to form; a mesh, by such a cable along its fibres.
struct SurrogateCable {
  Cable cable;
  Stimulus stimulus;
  /// Stimuli that lie elsewhere in the tissue, and have no place on this cable.
  std::vector<Stimulus> displaced;
  double length;
  double full_length;  ///< from its left end to the far end of the real tissue
  double stimulus_edge;
  std::size_t stimulus_node;
  std::size_t travelling_node;
  std::vector<std::size_t> nodes;  ///< worth recording
  /// Its point x lies at origin + direction * x on a real cable.
  double origin = 0;
  double direction = 1;

  [[nodiscard]] double real_position(double x) const { return origin + direction * x; }
  [[nodiscard]] double own_position(double real) const { return direction * (real - origin); }
};

/// For a cable or a mesh.
SurrogateCable choose_surrogate(const Domain& domain, const Stimulus& real);

}  // namespace dtcrit
