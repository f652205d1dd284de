#pragma once

#include <deque>
#include <map>

#include "lib/model/graph.hpp"

namespace dtcrit {

/// constant + the sum of coefficient * node, over nodes that are not themselves sums or multiples.
struct LinearForm {
  std::map<NodeId, double> terms;
  double constant = 0;

  [[nodiscard]] LinearForm plus(const LinearForm& other, double multiple) const;
  /// The number c for which this is c * other, to round-off.
  [[nodiscard]] std::optional<double> ratio_to(const LinearForm& other) const;
  [[nodiscard]] Expr build(Graph& graph) const;
};

/// The linear form of every node of a graph, which may grow meanwhile.
class LinearForms {
 public:
  explicit LinearForms(const Graph& graph) : graph_(graph) {}

  const LinearForm& operator[](NodeId id);

 private:
  const Graph& graph_;
  std::deque<LinearForm> forms_;
};

}  // namespace dtcrit
