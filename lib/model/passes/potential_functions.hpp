#pragma once

#include "lib/model/model.hpp"

namespace dtcrit {

/// Expressions, taken apart into their costly functions of the potential alone, and the rest.
struct PotentialFunctions {
  std::vector<NodeId> functions;
  /// Each is constant over a range of potentials in which the functions take no other branch.
  std::vector<NodeId> branches;
  /// The expressions again. Their first inputs are the functions' values, and the model's own inputs follow those.
  std::vector<NodeId> rest;
};

/// `graph` is the model's own, or a copy that has grown. A function may depend on parameters, but not on time.
PotentialFunctions split_potential_functions(Graph& graph, const Model& model, std::span<const NodeId> roots);

}  // namespace dtcrit
