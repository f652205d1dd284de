#pragma once

#include "lib/model/graph.hpp"

namespace dtcrit {

/// Most exponentials in a model are exp(a V + b). Those whose slopes a are multiples of one slope g become
/// exp(b) times a power of exp(g V), built by multiplication. The relative error stays below 1e-13.
std::vector<NodeId> share_exponentials(Graph& graph, std::span<const NodeId> roots, NodeId potential);

/// For each node, whether it involves an exponential that could saturate at a potential within a volt of 0,
/// or one of the inputs that stand for such.
std::vector<bool> may_saturate(const Graph& graph, NodeId potential, std::span<const NodeId> saturating_inputs = {});

}  // namespace dtcrit
