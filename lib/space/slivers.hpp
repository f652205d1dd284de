#pragma once

#include "lib/space/finite_elements.hpp"

namespace dtcrit {

/// A few elements in which diffusion is far faster than in the rest of the mesh.
struct Slivers {
  std::vector<std::size_t> numbers;  ///< as in the mesh's file, worst first
  double damping_without = 0;        ///< of the fastest mode, once they conduct nothing
};

/// Empty unless such elements set the mesh's fastest mode.
std::optional<Slivers> find_slivers(const FiniteElements& space, Mass mass, std::size_t threads);

}  // namespace dtcrit
