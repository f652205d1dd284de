#include "lib/model/cellml/equations.hpp"

#include <deque>

#include "lib/model/arithmetic.hpp"

namespace dtcrit::cellml {
namespace {

/// Undoes the operations around an input that occurs once, on one side.
std::optional<Expr> isolate(Graph& graph, const Equation& equation, std::size_t input) {
  const NodeId target = graph.input(input).id();
  std::set<NodeId> containing{target};
  for (const NodeId id : graph.reachable(std::array{equation.left, equation.right})) {
    const Node node = graph[id];
    for (const NodeId operand : node.used()) {
      if (containing.contains(operand)) containing.insert(id);
    }
  }
  if (containing.contains(equation.left) == containing.contains(equation.right)) return std::nullopt;
  Expr side = graph.at(equation.left);
  Expr value = graph.at(equation.right);
  if (containing.contains(value.id())) std::swap(side, value);
  while (side.id() != target) {
    const bool in_first = containing.contains(side.operand(0).id());
    const Expr other = side.operand(in_first ? 1 : 0);
    if (arity(side.op()) == 2 && containing.contains(other.id())) return std::nullopt;
    switch (side.op()) {
      case Op::Negate: value = -value; break;
      case Op::Exp: value = log(value); break;
      case Op::Log: value = exp(value); break;
      case Op::Add: value = value - other; break;
      case Op::Subtract: value = in_first ? value + other : other - value; break;
      case Op::Multiply: value = value / other; break;
      case Op::Divide: value = in_first ? value * other : other / value; break;
      default: return std::nullopt;
    }
    side = side.operand(in_first ? 0 : 1);
  }
  return value;
}

}  // namespace

Assignments assign_equations(Graph& graph, const std::vector<Equation>& equations, const UnknownOf& unknown_of) {
  std::vector<std::map<std::size_t, std::size_t>> open(equations.size());  // unknown -> input
  std::map<std::size_t, std::vector<std::size_t>> users;
  std::deque<std::size_t> ready;
  for (std::size_t e = 0; e < equations.size(); ++e) {
    for (const NodeId id : graph.reachable(std::array{equations[e].left, equations[e].right})) {
      const auto unknown = graph[id].op == Op::Input ? unknown_of(graph[id].input()) : std::nullopt;
      if (unknown && open[e].try_emplace(*unknown, graph[id].input()).second) users[*unknown].push_back(e);
    }
    if (open[e].size() == 1) ready.push_back(e);
  }

  Assignments result;
  std::vector<bool> used(equations.size());
  const auto assign = [&](std::size_t e, std::size_t input, NodeId value) {
    const std::size_t unknown = *unknown_of(input);
    used[e] = true;
    result.solved.push_back({e, input, value});
    for (const std::size_t user : users[unknown]) {
      open[user].erase(unknown);
      if (open[user].size() == 1) ready.push_back(user);
    }
  };

  // An equation with a single unknown left defines it.
  for (; !ready.empty(); ready.pop_front()) {
    const std::size_t e = ready.front();
    if (used[e] || open[e].size() != 1) continue;
    const std::size_t input = open[e].begin()->second;
    if (const auto value = isolate(graph, equations[e], input)) assign(e, input, value->id());
  }
  // The rest lack a value or form a loop. Taking them as written lets the caller name which.
  for (std::size_t e = 0; e < equations.size(); ++e) {
    for (const auto& [side, other] :
         {std::pair{equations[e].left, equations[e].right}, {equations[e].right, equations[e].left}}) {
      if (used[e] || graph[side].op != Op::Input) continue;
      const auto unknown = unknown_of(graph[side].input());
      if (unknown && open[e].contains(*unknown)) assign(e, graph[side].input(), other);
    }
  }
  for (std::size_t e = 0; e < equations.size(); ++e) {
    if (used[e]) continue;
    result.unsolved.push_back({e, {}});
    for (const auto& entry : open[e]) result.unsolved.back().inputs.push_back(entry.second);
  }
  return result;
}

}  // namespace dtcrit::cellml
