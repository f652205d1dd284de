#pragma once

#include "lib/model/graph.hpp"

namespace dtcrit {

/// Regroups products and quotients so that fewer divisions and multiplications are left. Only nodes that
/// depend on the first `varying_inputs` inputs are touched: the rest is computed once for all nodes of a
/// tissue, and holds the stimulus's exact timing. `potential` tells which exponentials stay moderate, and
/// `saturating_inputs` stand for others.
std::vector<NodeId> regroup_products(Graph& graph, std::span<const NodeId> roots, std::size_t varying_inputs,
                                     NodeId potential, std::span<const NodeId> saturating_inputs = {});

}  // namespace dtcrit
