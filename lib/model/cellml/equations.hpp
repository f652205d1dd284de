#pragma once

#include <functional>
#include <map>
#include <set>

#include "lib/model/cellml/mathml.hpp"

namespace dtcrit::cellml {

/// The equation that defines one unknown, solved for it.
struct Assignment {
  std::size_t equation;
  std::size_t input;  ///< of the graph, as the equation spells the unknown
  NodeId value;
};

struct Unsolved {
  std::size_t equation;
  std::vector<std::size_t> inputs;  ///< the unknowns that it couples; none if it defines something twice
};

struct Assignments {
  std::vector<Assignment> solved;
  std::vector<Unsolved> unsolved;
};

/// Maps an input of the graph to the unknown that it is a view of, or to nothing if its value is given.
using UnknownOf = std::function<std::optional<std::size_t>(std::size_t input)>;

/// CellML's equations are statements, not assignments: the unknown may be anywhere in one. This finds which
/// equation defines which unknown, and rearranges it.
Assignments assign_equations(Graph& graph, const std::vector<Equation>& equations, const UnknownOf& unknown_of);

}  // namespace dtcrit::cellml
