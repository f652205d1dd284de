#pragma once

#include "lib/model/graph.hpp"

namespace dtcrit {

/// The expressions z for which some exp(z) - 1, or a multiple of it, occurs.
std::vector<NodeId> vanishing_factors(Graph& graph, std::span<const NodeId> roots);

/// Cancels the common zero in quotients such as (V + 47) / (1 - exp(-0.1 (V + 47))) and the GHK current,
/// however their factors are spread. The result is the same function, exact in value and derivative on
/// and near the singular point.
std::vector<NodeId> remove_singularities(Graph& graph, std::vector<NodeId> roots);

}  // namespace dtcrit
