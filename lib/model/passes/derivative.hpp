#pragma once

#include "lib/model/graph.hpp"

namespace dtcrit {

/// Exact partial derivatives with respect to one input. A piecewise expression is differentiated branch by
/// branch, so a jump contributes nothing.
std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, std::size_t input);
inline NodeId differentiate(Graph& graph, NodeId root, std::size_t input) {
  return differentiate(graph, {&root, 1}, input)[0];
}

/// For an equation written (steady - x) / tau, the rate -1 / tau, even where the steady value or tau depend on x.
/// That is what a simulator's Rush-Larsen step takes. Empty for any other form.
std::optional<NodeId> written_rate(Graph& graph, NodeId root, std::size_t input);

/// For an equation that is steady - x times or over factors without x, that difference. Empty for any other form.
std::optional<NodeId> distance_to_steady(const Graph& graph, NodeId root, std::size_t input);

/// The indices of the inputs that an expression uses, in order.
std::vector<std::size_t> inputs_of(const Graph& graph, NodeId root);

/// Whether each branch has the form a x + b. The choice of branch may depend on x.
bool is_affine(const Graph& graph, NodeId root, std::size_t input);
/// Whether the expression as a whole has the form a x + b.
bool is_globally_affine(const Graph& graph, NodeId root, std::size_t input);

}  // namespace dtcrit
