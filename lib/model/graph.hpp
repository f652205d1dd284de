#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

namespace dtcrit {

using NodeId = std::uint32_t;

/// Conditions are numbers: 1 for true and 0 for false.
enum class Op : std::uint8_t {
  Constant,
  Input,
  Negate,
  Exp,
  Log,
  Sqrt,
  Abs,
  Floor,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Expm1,  ///< exp(x) - 1, without the cancellation near 0
  Not,
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  Less,
  LessEqual,
  Equal,
  And,
  Or,
  Select
};

/// Exp saturates at this argument (about 1e280), so that 1 / (1 + exp(x)), exp(x) / (1 + exp(x)) and their
/// derivatives stay finite however large x is.
inline constexpr double largest_exponent = 644;

constexpr std::size_t arity(Op op) { return op <= Op::Input ? 0 : op <= Op::Not ? 1 : op <= Op::Or ? 2 : 3; }
constexpr bool is_condition(Op op) { return op == Op::Not || (op >= Op::Less && op <= Op::Or); }

/// What each operation means. Constant folding and the interpreter both use it.
double apply(Op op, double a, double b, double c);

struct Node {
  Op op = Op::Constant;
  std::array<NodeId, 3> operands{};
  double value = 0;  ///< of a Constant, or the index of an Input

  [[nodiscard]] std::span<const NodeId> used() const { return {operands.data(), arity(op)}; }
  [[nodiscard]] std::size_t input() const { return static_cast<std::size_t>(value); }
};

class Expr;

/// Expressions with shared subexpressions. Operands always precede their users, so every pass is a loop.
/// Building a node folds constants, drops neutral operands and reuses an equal node.
class Graph {
 public:
  Expr constant(double value);
  Expr input(std::size_t index);
  Expr make(Op op, NodeId a, NodeId b = 0, NodeId c = 0);
  Expr at(NodeId id);

  [[nodiscard]] Node operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] NodeId size() const { return static_cast<NodeId>(nodes_.size()); }
  [[nodiscard]] std::optional<double> constant_value(NodeId id) const;

  /// The nodes that the roots are computed from, operands first.
  [[nodiscard]] std::vector<NodeId> reachable(std::span<const NodeId> roots) const;
  /// For each node, whether it is computed from an input whose index is in [first, last).
  [[nodiscard]] std::vector<bool> depends_on(std::size_t first, std::size_t last) const;

  /// Rebuilds the roots bottom-up. `rule` gets each old node's id and its copy over the rebuilt operands,
  /// and returns what is to stand for it.
  std::vector<NodeId> rewrite(std::span<const NodeId> roots, const std::function<Expr(NodeId, Expr)>& rule);
  /// Copies an expression of another graph (or of this one), with its inputs replaced.
  Expr copy(const Graph& from, NodeId root, const std::function<Expr(std::size_t)>& replace_input);

 private:
  struct NodeIdentity {
    std::size_t operator()(const Node& node) const;
    bool operator()(const Node& a, const Node& b) const;
  };

  NodeId intern(const Node& node);
  std::optional<NodeId> simplified(Op op, NodeId a, NodeId b, NodeId c);

  std::vector<Node> nodes_;
  std::unordered_map<Node, NodeId, NodeIdentity, NodeIdentity> ids_;
};

/// A node of a graph, with arithmetic. Valid while the graph stays where it is.
class Expr {
 public:
  Expr(Graph& graph, NodeId id) : graph_(&graph), id_(id) {}

  [[nodiscard]] Graph& graph() const { return *graph_; }
  [[nodiscard]] NodeId id() const { return id_; }
  [[nodiscard]] Op op() const { return (*graph_)[id_].op; }
  [[nodiscard]] Expr operand(std::size_t index) const { return {*graph_, (*graph_)[id_].operands[index]}; }
  [[nodiscard]] std::optional<double> value() const { return graph_->constant_value(id_); }
  [[nodiscard]] bool is(double number) const { return value() == number; }

 private:
  Graph* graph_;
  NodeId id_;
};

}  // namespace dtcrit
