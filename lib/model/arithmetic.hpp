#pragma once

#include <concepts>

#include "lib/model/graph.hpp"

/// Operators and functions that build graph nodes from expressions and numbers.
namespace dtcrit {

template <class T>
concept Operand = std::same_as<T, Expr> || std::is_arithmetic_v<T>;
template <class A, class B>
concept Operands = Operand<A> && Operand<B> &&(std::same_as<A, Expr> || std::same_as<B, Expr>);

inline Expr in_graph(Graph& /*graph*/, Expr x) { return x; }
inline Expr in_graph(Graph& graph, double x) { return graph.constant(x); }
inline Expr unary(Op op, Expr x) { return x.graph().make(op, x.id()); }
inline Expr binary(Op op, Expr a, Expr b) { return a.graph().make(op, a.id(), b.id()); }
inline Expr binary(Op op, Expr a, double b) { return binary(op, a, a.graph().constant(b)); }
inline Expr binary(Op op, double a, Expr b) { return binary(op, b.graph().constant(a), b); }

// clang-format off
template <class A, class B> requires Operands<A, B> Expr operator+(A a, B b) { return binary(Op::Add, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator-(A a, B b) { return binary(Op::Subtract, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator*(A a, B b) { return binary(Op::Multiply, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator/(A a, B b) { return binary(Op::Divide, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator<(A a, B b) { return binary(Op::Less, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator>(A a, B b) { return binary(Op::Less, b, a); }
template <class A, class B> requires Operands<A, B> Expr operator<=(A a, B b) { return binary(Op::LessEqual, a, b); }
template <class A, class B> requires Operands<A, B> Expr operator>=(A a, B b) { return binary(Op::LessEqual, b, a); }
template <class A, class B> requires Operands<A, B> Expr pow(A a, B b) { return binary(Op::Power, a, b); }
// clang-format on

inline Expr operator-(Expr x) { return unary(Op::Negate, x); }
inline Expr operator!(Expr x) { return unary(Op::Not, x); }
inline Expr operator&&(Expr a, Expr b) { return binary(Op::And, a, b); }
inline Expr operator||(Expr a, Expr b) { return binary(Op::Or, a, b); }
inline Expr equal(Expr a, Expr b) { return binary(Op::Equal, a, b); }
inline Expr exp(Expr x) { return unary(Op::Exp, x); }
inline Expr log(Expr x) { return unary(Op::Log, x); }
inline Expr sqrt(Expr x) { return unary(Op::Sqrt, x); }
inline Expr abs(Expr x) { return unary(Op::Abs, x); }
inline Expr floor(Expr x) { return unary(Op::Floor, x); }
inline Expr ceil(Expr x) { return -floor(-x); }
inline Expr sin(Expr x) { return unary(Op::Sin, x); }
inline Expr cos(Expr x) { return unary(Op::Cos, x); }

template <Operand A, Operand B>
Expr select(Expr condition, A if_true, B if_false) {
  Graph& graph = condition.graph();
  const NodeId first = in_graph(graph, if_true).id();
  return graph.make(Op::Select, condition.id(), first, in_graph(graph, if_false).id());
}

/// (exp(x) - 1) / x as a numerator and a denominator that are both regular at 0.
struct Exprel {
  Expr numerator;
  Expr denominator;
};

/// Below this |x| the Taylor series to x^8 is exact to round-off; above it, exp(x) - 1 loses 4 bits at most.
inline constexpr double exprel_series_reach = 1.0 / 16;

inline Exprel exprel_parts(Expr x) {
  Expr series = x.graph().constant(1.0 / 362880);
  for (const double factorial : {40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0})
    series = series * x + 1 / factorial;
  const Expr small = abs(x) < exprel_series_reach;
  return {select(small, series, exp(x) - 1), select(small, 1, x)};
}

inline Expr exprel(Expr x) {
  const Exprel parts = exprel_parts(x);
  return parts.numerator / parts.denominator;
}

inline Expr tanh(Expr x) { return 1 - 2 / (exp(2 * x) + 1); }

}  // namespace dtcrit
