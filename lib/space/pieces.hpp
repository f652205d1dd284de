#pragma once

#include "lib/space/space.hpp"

namespace dtcrit {

/// The parts of a tissue between which no current flows.
struct Pieces {
  std::size_t count = 1;
  std::vector<std::size_t> of_node;
};

Pieces find_pieces(const Space& space);

}  // namespace dtcrit
