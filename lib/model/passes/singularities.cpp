#include "lib/model/passes/singularities.hpp"

#include <algorithm>
#include <cmath>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/linear_form.hpp"

namespace dtcrit {
namespace {

/// factor * (exp(argument) - 1), which vanishes where the argument does.
struct Vanishing {
  Expr factor;
  Expr argument;
};

/// Recognises c exp(u) + d and c exp(u) + d exp(w), with c and d of opposite signs.
std::optional<Vanishing> as_vanishing(Graph& graph, LinearForms& forms, NodeId id) {
  if (graph[id].op != Op::Add && graph[id].op != Op::Subtract) return std::nullopt;
  const LinearForm& form = forms[id];
  const bool all_exponentials = std::all_of(form.terms.begin(), form.terms.end(),
                                            [&](const auto& term) { return graph[term.first].op == Op::Exp; });
  if (!all_exponentials || form.terms.size() != (form.constant == 0 ? 2 : 1)) return std::nullopt;
  const auto [first, c] = *form.terms.begin();
  const auto [second, d] =
      form.constant == 0 ? *form.terms.rbegin() : std::pair<const NodeId, double>(first, form.constant);
  if (!(c * d < 0)) return std::nullopt;
  const Expr argument = graph.at(first).operand(0) + std::log(-c / d);
  if (form.constant != 0) return Vanishing{graph.constant(-d), argument};
  return Vanishing{-d * graph.at(second), argument - graph.at(second).operand(0)};
}

/// Adds the factors of a product that can be zero, unless a multiple of them is there already.
void collect_zeros(Expr product, LinearForms& forms, std::vector<NodeId>& zeros) {
  const Graph& graph = product.graph();
  for (std::vector<NodeId> pending{product.id()}; !pending.empty() && pending.size() < 64;) {
    const NodeId id = pending.back();
    pending.pop_back();
    const Node node = graph[id];
    if (node.op == Op::Multiply && node.operands[1] != node.operands[0]) pending.push_back(node.operands[1]);
    if (node.op == Op::Multiply || node.op == Op::Divide || node.op == Op::Negate) {
      pending.push_back(node.operands[0]);
    } else if (node.op != Op::Constant &&
               std::none_of(zeros.begin(), zeros.end(), [&](NodeId zero) { return forms[id].ratio_to(forms[zero]); })) {
      zeros.push_back(id);
    }
  }
}

/// Writes each node as z^order * regular for one zero z. Where a product or quotient meets orders of opposite
/// sign, they cancel, and the node is rebuilt from its regular part.
class Cancellation {
 public:
  Cancellation(Graph& graph, LinearForms& forms, NodeId zero) : graph_(graph), forms_(forms), zero_(zero) {}

  std::vector<NodeId> run(std::vector<NodeId> roots) {
    for (const NodeId id : graph_.reachable(roots)) parts(id);
    for (NodeId& root : roots) root = parts(root).value.id();
    return roots;
  }

 private:
  struct Parts {
    Expr value;
    Expr regular;
    int order = 0;
  };

  Parts parts(NodeId id) {
    if (const auto found = known_.find(id); found != known_.end()) return found->second;
    Parts result = factorised(id);
    constexpr int highest_order = 16;
    if (result.order == 0 || std::abs(result.order) > highest_order) result = {result.value, result.value};
    return known_.emplace(id, result).first->second;
  }

  Parts factorised(NodeId id) {
    const Node node = graph_[id];
    if (const auto ratio = forms_[id].ratio_to(forms_[zero_])) return {graph_.at(id), graph_.constant(*ratio), 1};
    if (arity(node.op) == 0) return {graph_.at(id), graph_.at(id)};
    const Parts a = parts(node.operands[0]);
    const Parts b = arity(node.op) > 1 ? parts(node.operands[1]) : a;
    const Parts c = arity(node.op) > 2 ? parts(node.operands[2]) : a;
    const Expr value = graph_.make(node.op, a.value.id(), b.value.id(), c.value.id());

    if (const auto vanishing = as_vanishing(graph_, forms_, id); vanishing && vanishing->argument.id() != id) {
      const Parts argument = parts(vanishing->argument.id());
      if (argument.order > 0)
        return {value, vanishing->factor * argument.regular * exprel(argument.value), argument.order};
    }
    if (node.op == Op::Negate) return {value, -a.regular, a.order};
    if ((node.op == Op::Add || node.op == Op::Subtract) && a.order * b.order > 0) {
      const int order = std::min(a.order, b.order);
      const auto rest = [&](const Parts& term) { return term.regular * pow(graph_.at(zero_), term.order - order); };
      return {value, binary(node.op, rest(a), rest(b)), order};
    }
    if (node.op != Op::Multiply && node.op != Op::Divide) return {value, value};
    const int b_order = node.op == Op::Multiply ? b.order : -b.order;
    const Expr regular = binary(node.op, a.regular, b.regular);
    return {a.order * b_order < 0 ? regular * pow(graph_.at(zero_), a.order + b_order) : value, regular,
            a.order + b_order};
  }

  Graph& graph_;
  LinearForms& forms_;
  NodeId zero_;
  std::unordered_map<NodeId, Parts> known_;
};

}  // namespace

std::vector<NodeId> vanishing_factors(Graph& graph, std::span<const NodeId> roots) {
  LinearForms forms(graph);
  std::vector<NodeId> zeros;
  for (const NodeId id : graph.reachable(roots)) {
    if (const auto vanishing = as_vanishing(graph, forms, id)) collect_zeros(vanishing->argument, forms, zeros);
  }
  return zeros;
}

std::vector<NodeId> remove_singularities(Graph& graph, std::vector<NodeId> roots) {
  LinearForms forms(graph);
  for (const NodeId zero : vanishing_factors(graph, roots)) roots = Cancellation(graph, forms, zero).run(roots);
  return roots;
}

}  // namespace dtcrit
