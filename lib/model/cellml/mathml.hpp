#pragma once

#include <functional>

#include "lib/model/cellml/faults.hpp"
#include "lib/model/cellml/xml.hpp"
#include "lib/model/graph.hpp"

namespace dtcrit::cellml {

/// What the leaves of a component's mathematics stand for.
struct MathContext {
  Graph& graph;
  std::function<Expr(const Element& name)> value;
  std::function<Expr(const Element& name, const Element& time)> derivative;
  std::function<void(const Element& number)> check_units;
  /// Told of valid mathematics that cannot be solved, such as a second derivative.
  std::function<void(const Element& element, const std::string& what)> unsupported;
  Faults& faults;
};

struct Equation {
  const Element* element;
  NodeId left;
  NodeId right;
};

/// Reads the equations of one <math> element. Those that cannot be read are left to the context's faults.
std::vector<Equation> read_equations(const Element& math, const MathContext& context);

}  // namespace dtcrit::cellml
