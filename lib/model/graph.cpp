#include "lib/model/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>
#include <unordered_set>

#include "dtcrit/errors.hpp"
#include "lib/support/limits.hpp"

namespace dtcrit {
namespace {

bool is_commutative(Op op) {
  return op == Op::Add || op == Op::Multiply || op == Op::Equal || op == Op::And || op == Op::Or;
}

NodeId integer_power(Graph& graph, NodeId base, unsigned exponent) {
  if (exponent == 0) return graph.constant(1).id();
  const NodeId half = integer_power(graph, base, exponent / 2);
  const NodeId square = graph.make(Op::Multiply, half, half).id();
  return exponent % 2 == 0 ? square : graph.make(Op::Multiply, square, base).id();
}

std::optional<NodeId> simplified_power(Graph& graph, NodeId base, double exponent) {
  if (exponent == 0.5) return graph.make(Op::Sqrt, base).id();
  if (exponent != std::floor(exponent) || std::abs(exponent) > 1024) return std::nullopt;
  const NodeId product = integer_power(graph, base, static_cast<unsigned>(std::abs(exponent)));
  return exponent >= 0 ? product : graph.make(Op::Divide, graph.constant(1).id(), product).id();
}

}  // namespace

double apply(Op op, double a, double b, double c) {
  switch (op) {
    case Op::Negate: return -a;
    case Op::Exp: return std::exp(a > largest_exponent ? largest_exponent : a);
    case Op::Log: return std::log(a);
    case Op::Sqrt: return std::sqrt(a);
    case Op::Abs: return std::abs(a);
    case Op::Floor: return std::floor(a);
    case Op::Sin: return std::sin(a);
    case Op::Cos: return std::cos(a);
    case Op::Tan: return std::tan(a);
    case Op::Asin: return std::asin(a);
    case Op::Acos: return std::acos(a);
    case Op::Atan: return std::atan(a);
    case Op::Expm1: return std::expm1(a > largest_exponent ? largest_exponent : a);
    case Op::Not: return a == 0 ? 1 : 0;
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Divide: return a / b;
    case Op::Power: return std::pow(a, b);
    case Op::Less: return a < b ? 1 : 0;
    case Op::LessEqual: return a <= b ? 1 : 0;
    case Op::Equal: return a == b ? 1 : 0;
    case Op::And: return a != 0 && b != 0 ? 1 : 0;
    case Op::Or: return a != 0 || b != 0 ? 1 : 0;
    case Op::Select: return a != 0 ? b : c;
    case Op::Constant:
    case Op::Input: break;
  }
  throw std::logic_error("a leaf is not an operation");
}

std::size_t Graph::NodeIdentity::operator()(const Node& node) const {
  std::uint64_t hash = std::bit_cast<std::uint64_t>(node.value) + static_cast<std::uint64_t>(node.op);
  for (const NodeId operand : node.operands) hash = (hash ^ (hash >> 29U) ^ operand) * 0x9E3779B97F4A7C15ULL;
  return hash;
}

bool Graph::NodeIdentity::operator()(const Node& a, const Node& b) const {
  return a.op == b.op && a.operands == b.operands &&
         std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
}

NodeId Graph::intern(const Node& node) {
  if (nodes_.size() >= limits::operations) {
    throw InputError("the model needs more than the limit of " + std::to_string(limits::operations) + " operations");
  }
  const auto [entry, added] = ids_.try_emplace(node, size());
  if (added) nodes_.push_back(node);
  return entry->second;
}

Expr Graph::constant(double value) { return at(intern({Op::Constant, {}, value})); }
Expr Graph::input(std::size_t index) { return at(intern({Op::Input, {}, static_cast<double>(index)})); }
Expr Graph::at(NodeId id) { return {*this, id}; }

std::optional<double> Graph::constant_value(NodeId id) const {
  return nodes_[id].op == Op::Constant ? std::optional(nodes_[id].value) : std::nullopt;
}

std::optional<NodeId> Graph::simplified(Op op, NodeId a, NodeId b, NodeId c) {
  const auto is = [this](NodeId id, double number) { return constant_value(id) == number; };
  switch (op) {
    case Op::Negate:
      if (nodes_[a].op == Op::Negate) return nodes_[a].operands[0];
      break;
    case Op::Add:
      if (is(a, 0) || is(b, 0)) return is(a, 0) ? b : a;
      break;
    case Op::Subtract:
      if (is(a, 0) || is(b, 0)) return is(b, 0) ? a : make(Op::Negate, b).id();
      break;
    case Op::Multiply:
      if (is(a, 0) || is(b, 1)) return a;
      if (is(b, 0) || is(a, 1)) return b;
      if (is(a, -1) || is(b, -1)) return make(Op::Negate, is(a, -1) ? b : a).id();
      break;
    case Op::Divide:
      if (is(a, 0) || is(b, 1)) return a;
      break;
    case Op::Power:
      if (const auto exponent = constant_value(b)) return simplified_power(*this, a, *exponent);
      break;
    case Op::And:
      if (is(a, 0) || is(b, 0)) return constant(0).id();
      break;
    case Op::Select:
      if (constant_value(a) || b == c) return is(a, 0) ? c : b;
      break;
    default: break;
  }
  return std::nullopt;
}

Expr Graph::make(Op op, NodeId a, NodeId b, NodeId c) {
  Node node{op, {a, arity(op) > 1 ? b : 0, arity(op) > 2 ? c : 0}, 0};
  const auto used = node.used();
  if (std::all_of(used.begin(), used.end(), [this](NodeId id) { return nodes_[id].op == Op::Constant; })) {
    return constant(apply(op, nodes_[a].value, nodes_[node.operands[1]].value, nodes_[node.operands[2]].value));
  }
  if (const auto simpler = simplified(op, a, b, c)) return at(*simpler);
  if (is_commutative(op) && b < a) std::swap(node.operands[0], node.operands[1]);
  return at(intern(node));
}

std::vector<NodeId> Graph::reachable(std::span<const NodeId> roots) const {
  std::unordered_set<NodeId> seen;
  std::vector<NodeId> found;
  for (const NodeId root : roots) {
    if (seen.insert(root).second) found.push_back(root);
  }
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const NodeId operand : nodes_[found[next]].used()) {
      if (seen.insert(operand).second) found.push_back(operand);
    }
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<bool> Graph::depends_on(std::size_t first, std::size_t last) const {
  std::vector<bool> depends(nodes_.size());
  for (NodeId id = 0; id < size(); ++id) {
    const Node& node = nodes_[id];
    const auto used = node.used();
    depends[id] = node.op == Op::Input
                      ? node.input() >= first && node.input() < last
                      : std::any_of(used.begin(), used.end(), [&](NodeId operand) { return depends[operand]; });
  }
  return depends;
}

std::vector<NodeId> Graph::rewrite(std::span<const NodeId> roots, const std::function<Expr(NodeId, Expr)>& rule) {
  std::vector<NodeId> rebuilt(nodes_.size());
  for (const NodeId id : reachable(roots)) {
    const Node node = nodes_[id];
    const auto [a, b, c] = node.operands;
    rebuilt[id] = rule(id, arity(node.op) == 0 ? at(id) : make(node.op, rebuilt[a], rebuilt[b], rebuilt[c])).id();
  }
  std::vector<NodeId> result;
  for (const NodeId root : roots) result.push_back(rebuilt[root]);
  return result;
}

Expr Graph::copy(const Graph& from, NodeId root, const std::function<Expr(std::size_t)>& replace_input) {
  std::unordered_map<NodeId, NodeId> copies;
  for (const NodeId id : from.reachable({&root, 1})) {
    const Node node = from[id];
    const auto [a, b, c] = node.operands;
    const Expr made = node.op == Op::Constant ? constant(node.value)
                      : node.op == Op::Input  ? replace_input(node.input())
                                              : make(node.op, copies[a], copies[b], copies[c]);
    copies[id] = made.id();
  }
  return at(copies[root]);
}

}  // namespace dtcrit
