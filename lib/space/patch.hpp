#pragma once

#include "lib/space/finite_elements.hpp"

namespace dtcrit {

/// The nodes around which a mesh is hardest to step, worst first: where diffusion is fastest, at up to `count`
/// places that lie apart by `distance_apart`.
std::vector<std::size_t> stiffest_nodes(const FiniteElements& space, std::size_t count, double distance_apart);

/// Where diffusion is slowest, as in the largest elements.
std::size_t coarsest_node(const FiniteElements& space);

/// The elements around a node, ring by ring, until they have about so many nodes. The nodes on its cut edge keep
/// the mass of the elements that are cut away, so the patch has no faster mode than the whole mesh.
Mesh patch_around(const FiniteElements& space, std::size_t node, std::size_t nodes);

}  // namespace dtcrit
