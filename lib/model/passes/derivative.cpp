#include "lib/model/passes/derivative.hpp"

#include <algorithm>

#include "lib/model/arithmetic.hpp"

namespace dtcrit {
namespace {

/// The derivative of y = op(a, b, c), given those of its operands.
Expr chain_rule(Expr y, Expr da, Expr db, Expr dc) {
  const Expr a = y.operand(0);
  const Expr b = y.operand(1);
  switch (y.op()) {
    case Op::Negate: return -da;
    case Op::Exp: return y * da;
    case Op::Expm1: return exp(a) * da;
    case Op::Log: return da / a;
    case Op::Sqrt: return da / (2 * y);
    case Op::Abs: return select(a < 0, -da, da);
    case Op::Sin: return cos(a) * da;
    case Op::Cos: return -sin(a) * da;
    case Op::Tan: return (1 + y * y) * da;
    case Op::Asin: return da / sqrt(1 - a * a);
    case Op::Acos: return -da / sqrt(1 - a * a);
    case Op::Atan: return da / (1 + a * a);
    case Op::Add: return da + db;
    case Op::Subtract: return da - db;
    case Op::Multiply: return da * b + a * db;
    // A denominator this large has saturated: the quotient is flat, but the formula would give 0 * infinity.
    case Op::Divide: return db.is(0) ? da / b : select(abs(b) > 1e250, 0, (da - y * db) / b);
    case Op::Power: return b * pow(a, b - 1) * da + (db.is(0) ? db : y * log(a) * db);
    case Op::Select: return select(a, db, dc);
    default: return y.graph().constant(0);
  }
}

/// The polynomial degree in one input, where 2 stands for anything beyond linear.
int degree(const Graph& graph, NodeId root, std::size_t input, bool branches_count) {
  std::unordered_map<NodeId, int> degrees;
  for (const NodeId id : graph.reachable({&root, 1})) {
    const Node node = graph[id];
    std::array<int, 3> of{};
    for (std::size_t k = 0; k < arity(node.op); ++k) of[k] = degrees[node.operands[k]];
    const int highest = std::max({of[0], of[1], of[2]});
    int& result = degrees[id];
    if (node.op == Op::Input)
      result = node.input() == input ? 1 : 0;
    else if (node.op == Op::Multiply)
      result = std::min(2, of[0] + of[1]);
    else if (node.op == Op::Divide)
      result = of[1] > 0 ? 2 : of[0];
    else if (node.op == Op::Add || node.op == Op::Subtract || node.op == Op::Negate || node.op == Op::Select)
      result = highest;
    else
      result = highest > 0 && (branches_count || !is_condition(node.op)) ? 2 : 0;
  }
  return degrees[root];
}

}  // namespace

std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, std::size_t input) {
  const NodeId zero = graph.constant(0).id();
  const std::vector<bool> depends = graph.depends_on(input, input + 1);
  std::vector<NodeId> affected(roots.begin(), roots.end());
  std::erase_if(affected, [&](NodeId root) { return !depends[root]; });
  std::vector<NodeId> slopes(graph.size(), zero);
  for (const NodeId id : graph.reachable(affected)) {
    if (!depends[id]) continue;
    const Node node = graph[id];
    const auto slope = [&](std::size_t k) { return graph.at(k < arity(node.op) ? slopes[node.operands[k]] : zero); };
    const Expr result =
        node.op == Op::Input ? graph.constant(1) : chain_rule(graph.at(id), slope(0), slope(1), slope(2));
    slopes[id] = result.is(0) ? zero : result.id();
  }
  std::vector<NodeId> result;
  for (const NodeId root : roots) result.push_back(slopes[root]);
  return result;
}

std::optional<NodeId> written_rate(Graph& graph, NodeId root, std::size_t input) {
  Expr rate = graph.constant(-1);
  while (true) {
    const Node node = graph[root];
    NodeId first = node.operands[0];
    NodeId second = node.operands[1];
    if (node.op == Op::Subtract && second == graph.input(input).id()) return rate.id();
    if (node.op == Op::Multiply && graph.constant_value(first)) std::swap(first, second);
    if (node.op == Op::Divide)
      rate = rate / graph.at(second);
    else if (node.op == Op::Multiply && graph.constant_value(second))  // such as a change of the time unit
      rate = rate * graph.at(second);
    else
      return std::nullopt;
    root = first;
  }
}

std::optional<NodeId> distance_to_steady(const Graph& graph, NodeId root, std::size_t input) {
  const std::vector<bool> depends = graph.depends_on(input, input + 1);
  while (true) {
    const Node node = graph[root];
    if (arity(node.op) != 2) return std::nullopt;
    const NodeId first = node.operands[0];
    const NodeId second = node.operands[1];
    if (depends[first] == depends[second]) return std::nullopt;
    if (node.op == Op::Subtract && depends[second] && graph[second].op == Op::Input) return root;
    if (node.op != Op::Multiply && !(node.op == Op::Divide && depends[first])) return std::nullopt;
    root = depends[first] ? first : second;
  }
}

std::vector<std::size_t> inputs_of(const Graph& graph, NodeId root) {
  std::vector<std::size_t> inputs;
  for (const NodeId id : graph.reachable({&root, 1})) {
    if (graph[id].op == Op::Input) inputs.push_back(graph[id].input());
  }
  std::sort(inputs.begin(), inputs.end());
  return inputs;
}

bool is_affine(const Graph& graph, NodeId root, std::size_t input) { return degree(graph, root, input, false) <= 1; }
bool is_globally_affine(const Graph& graph, NodeId root, std::size_t input) {
  return degree(graph, root, input, true) <= 1;
}

}  // namespace dtcrit
