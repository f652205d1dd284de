#include "lib/model/passes/potential_functions.hpp"

#include <algorithm>
#include <set>

#include "lib/model/arithmetic.hpp"

namespace dtcrit {
namespace {

/// For each node, whether it varies with the potential, and with nothing else that changes in a run.
std::vector<bool> follows_potential_alone(const Graph& graph, const Model& model) {
  std::vector<bool> follows = graph.depends_on(model.potential, model.potential + 1);
  const std::vector<bool> earlier_state = graph.depends_on(0, model.potential);
  const std::vector<bool> later_state_or_time = graph.depends_on(model.potential + 1, model.parameter_input(0));
  for (NodeId id = 0; id < graph.size(); ++id)
    follows[id] = follows[id] && !earlier_state[id] && !later_state_or_time[id];
  return follows;
}

/// A division by a function becomes a product with another function.
std::vector<NodeId> with_reciprocals(Graph& graph, const Model& model, std::span<const NodeId> roots) {
  const std::vector<bool> follows = follows_potential_alone(graph, model);
  return graph.rewrite(roots, [&](NodeId old, Expr rebuilt) {
    const bool divides = graph[old].op == Op::Divide && rebuilt.op() == Op::Divide;
    if (!divides || follows[old] || !follows[graph[old].operands[1]]) return rebuilt;
    return rebuilt.operand(0) * (1 / rebuilt.operand(1));
  });
}

bool is_costly(const Node& node, const std::vector<bool>& follows) {
  if (node.op == Op::Divide) return follows[node.operands[1]];
  return node.op == Op::Power || (node.op >= Op::Exp && node.op <= Op::Expm1 && node.op != Op::Abs);
}

/// The largest such expressions, but for those that follow cheaply from others.
std::vector<NodeId> choose_functions(const Graph& graph, std::span<const NodeId> roots,
                                     const std::vector<bool>& follows) {
  const std::vector<NodeId> nodes = graph.reachable(roots);
  std::vector<bool> is_needed_outside(graph.size());
  for (const NodeId root : roots) is_needed_outside[root] = true;
  for (auto id = nodes.rbegin(); id != nodes.rend(); ++id) {
    const Node node = graph[*id];
    // A condition is no smooth function, so what it compares is needed.
    if (follows[*id] && !(is_condition(node.op) && is_needed_outside[*id])) continue;
    for (const NodeId operand : node.used()) is_needed_outside[operand] = true;
  }
  std::vector<NodeId> functions;
  std::vector<bool> has_cost_left(graph.size());
  for (const NodeId id : nodes) {
    const Node node = graph[id];
    if (!follows[id]) continue;
    has_cost_left[id] = is_costly(node, follows) ||
                        std::ranges::any_of(node.used(), [&](NodeId operand) { return has_cost_left[operand]; });
    if (has_cost_left[id] && is_needed_outside[id] && !is_condition(node.op)) {
      functions.push_back(id);
      has_cost_left[id] = false;
    }
  }
  return functions;
}

/// Its two sides are the same smooth function.
bool is_exprel_switch(const Graph& graph, const Node& node) {
  return node.op == Op::Less && graph[node.operands[0]].op == Op::Abs &&
         graph.constant_value(node.operands[1]) == exprel_series_reach;
}

std::vector<NodeId> branches_of(Graph& graph, std::span<const NodeId> functions, const std::vector<bool>& follows) {
  std::set<NodeId> branches;
  const auto add_if_kinked = [&](NodeId id) {
    if (follows[id] && graph[id].op == Op::Abs) branches.insert((graph.at(id).operand(0) < 0).id());
  };
  for (const NodeId id : functions) add_if_kinked(id);
  for (const NodeId id : graph.reachable(functions)) {
    const Node node = graph[id];
    if (!follows[id] || is_exprel_switch(graph, node)) continue;
    for (const NodeId operand : node.used()) add_if_kinked(operand);
    if (node.op == Op::Less || node.op == Op::LessEqual || node.op == Op::Floor) branches.insert(id);
    if (node.op == Op::Equal) branches.insert({id, graph.make(Op::Less, node.operands[0], node.operands[1]).id()});
  }
  return {branches.begin(), branches.end()};
}

}  // namespace

PotentialFunctions split_potential_functions(Graph& graph, const Model& model, std::span<const NodeId> roots) {
  const std::vector<NodeId> prepared = with_reciprocals(graph, model, roots);
  const std::vector<bool> follows = follows_potential_alone(graph, model);
  PotentialFunctions split;
  split.functions = choose_functions(graph, prepared, follows);
  split.branches = branches_of(graph, split.functions, follows);
  const std::vector<NodeId>& functions = split.functions;
  split.rest = graph.rewrite(prepared, [&](NodeId old, Expr rebuilt) {
    if (const auto found = std::ranges::find(functions, old); found != functions.end())
      return graph.input(static_cast<std::size_t>(found - functions.begin()));
    return graph[old].op == Op::Input ? graph.input(functions.size() + graph[old].input()) : rebuilt;
  });
  return split;
}

}  // namespace dtcrit
