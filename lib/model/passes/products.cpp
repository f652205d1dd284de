#include "lib/model/passes/products.hpp"

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/exponentials.hpp"

namespace dtcrit {
namespace {

/// coefficient * numerator / denominator, where the coefficient is the same at every node of a tissue.
struct Fraction {
  Expr coefficient;
  Expr numerator;
  Expr denominator;
  int factors = 0;  ///< how many divisors the denominator is the product of

  [[nodiscard]] Expr value() const { return coefficient * numerator / denominator; }
};

}  // namespace

std::vector<NodeId> regroup_products(Graph& graph, std::span<const NodeId> roots, std::size_t varying_inputs,
                                     NodeId potential, std::span<const NodeId> saturating_inputs) {
  const Expr one = graph.constant(1);
  const std::vector<bool> varying = graph.depends_on(0, varying_inputs);
  const std::vector<bool> saturating = may_saturate(graph, potential, saturating_inputs);
  std::vector<int> uses(graph.size());
  for (const NodeId root : roots) ++uses[root];
  for (const NodeId id : graph.reachable(roots)) {
    const Node node = graph[id];
    for (const NodeId operand : node.used()) ++uses[operand];
  }
  std::vector<bool> is_divided(graph.size());
  const std::vector<NodeId> order = graph.reachable(roots);
  for (auto id = order.rbegin(); id != order.rend(); ++id) {
    const Node node = graph[*id];
    const bool divides = node.op == Op::Divide && varying[node.operands[1]];
    if (!divides && !(is_divided[*id] && (node.op == Op::Multiply || node.op == Op::Divide || node.op == Op::Negate)))
      continue;
    for (const NodeId operand : node.used()) is_divided[operand] = true;
  }

  std::unordered_map<NodeId, Fraction> fractions;
  std::unordered_map<NodeId, bool> fragile;  // the numerator may saturate, and a product of two such would overflow
  return graph.rewrite(roots, [&](NodeId old, Expr rebuilt) {
    const Node node = graph[old];
    const auto opened = [&](std::size_t k) {
      const NodeId operand = node.operands[k];
      const Fraction& fraction = fractions.at(operand);
      // A shared divisor such as a time constant 1 / (a + b) is always worth inverting.
      const bool inverts_freely = node.op == Op::Divide && k == 1 && fraction.numerator.is(1);
      const bool may_open = !varying[operand] || inverts_freely ||
                            (uses[operand] == 1 && (fraction.denominator.is(1) || !fragile[operand]));
      return may_open ? fraction : Fraction{one, fraction.value(), one};
    };
    Fraction result{one, rebuilt, one};
    fragile[old] = saturating[old];
    if (!varying[old]) {
      result = {rebuilt, one, one};
    } else if (node.op == Op::Negate) {
      result = opened(0);
      result.coefficient = -result.coefficient;
      fragile[old] = fragile[node.operands[0]];
    } else if (node.op == Op::Multiply) {
      const Fraction a = opened(0);
      const Fraction b = opened(1);
      result = {a.coefficient * b.coefficient, a.numerator * b.numerator, a.denominator * b.denominator,
                a.factors + b.factors};
      fragile[old] = fragile[node.operands[0]] || fragile[node.operands[1]];
    } else if (node.op == Op::Divide) {
      const Fraction a = opened(0);
      const Fraction b = opened(1);
      result = {a.coefficient / b.coefficient, a.numerator * b.denominator, a.denominator * b.numerator, a.factors + 1};
      fragile[old] = fragile[node.operands[0]] || (!b.denominator.is(1) && saturating[node.operands[1]]);
    } else if (node.op == Op::Log) {
      // A Nernst potential's log(c / x) needs no division.
      const Fraction a = opened(0);
      if (a.numerator.is(1) && a.coefficient.value() > 0.0)
        result = {one, log(a.coefficient) - log(a.denominator), one};
    } else if ((node.op == Op::Add || node.op == Op::Subtract) && !saturating[old]) {
      // A common denominator pays if it merges two divisions, here or in the quotient that this sum is part of.
      // Few factors keep it far from overflow.
      const Fraction a = opened(0);
      const Fraction b = opened(1);
      const bool merges =
          (a.factors > 0 && b.factors > 0) || (a.factors + b.factors > 0 && uses[old] == 1 && is_divided[old]);
      if (merges && a.factors + b.factors <= 3) {
        result = {
            one,
            binary(node.op, a.coefficient * a.numerator * b.denominator, b.coefficient * b.numerator * a.denominator),
            a.denominator * b.denominator, a.factors + b.factors};
      }
    }
    return fractions.emplace(old, result).first->second.value();
  });
}

}  // namespace dtcrit
