#include "lib/model/infix/expression.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "lib/model/arithmetic.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::infix {

namespace {

using Kind = Token::Kind;
using Arguments = const std::vector<Expr>&;

struct Infix {
  std::string_view symbol;
  int precedence;
  Expr (*build)(Expr, Expr);
};

constexpr int comparison_precedence = 3;
constexpr int sign_precedence = 6;
constexpr auto operators = std::to_array<Infix>({
    {"or", 1, [](Expr a, Expr b) { return a || b; }},
    {"||", 1, [](Expr a, Expr b) { return a || b; }},
    {"and", 2, [](Expr a, Expr b) { return a && b; }},
    {"&&", 2, [](Expr a, Expr b) { return a && b; }},
    {"==", comparison_precedence, equal},
    {"!=", comparison_precedence, [](Expr a, Expr b) { return !equal(a, b); }},
    {"<", comparison_precedence, [](Expr a, Expr b) { return a < b; }},
    {">", comparison_precedence, [](Expr a, Expr b) { return a > b; }},
    {"<=", comparison_precedence, [](Expr a, Expr b) { return a <= b; }},
    {">=", comparison_precedence, [](Expr a, Expr b) { return a >= b; }},
    {"+", 4, [](Expr a, Expr b) { return a + b; }},
    {"-", 4, [](Expr a, Expr b) { return a - b; }},
    {"*", 5, [](Expr a, Expr b) { return a * b; }},
    {"/", 5, [](Expr a, Expr b) { return a / b; }},
});

/// The comparison's two sides, a sigmoid apart. The graph keeps every comparison as "first below second".
Expr continuous_conditional(Arguments x) {
  const Expr width = x.size() > 3 ? x[3] : x[0].graph().constant(1);
  if (x[0].op() != Op::Less && x[0].op() != Op::LessEqual) return select(x[0], x[1], x[2]);
  const Expr holds = 1 / (1 + exp((x[0].operand(0) - x[0].operand(1)) / width));
  return x[1] * holds + x[2] * (1 - holds);
}

template <class Combine>
Expr folded(Arguments x, Combine combine) {
  return std::accumulate(x.begin() + 1, x.end(), x[0], combine);
}

struct Function {
  std::string_view name;  ///< in lower case: gotran has Abs and abs, Min and min
  std::size_t fewest, most;
  Expr (*build)(Arguments);
};

template <Op op>
constexpr Function of_one(std::string_view name) {
  return {name, 1, 1, [](Arguments x) { return unary(op, x[0]); }};
}

constexpr auto functions = std::to_array<Function>({
    of_one<Op::Exp>("exp"),
    of_one<Op::Log>("log"),
    of_one<Op::Log>("ln"),
    of_one<Op::Sqrt>("sqrt"),
    of_one<Op::Abs>("abs"),
    of_one<Op::Abs>("fabs"),
    of_one<Op::Floor>("floor"),
    of_one<Op::Sin>("sin"),
    of_one<Op::Cos>("cos"),
    of_one<Op::Tan>("tan"),
    of_one<Op::Asin>("asin"),
    of_one<Op::Acos>("acos"),
    of_one<Op::Atan>("atan"),
    of_one<Op::Not>("not"),
    {"ceil", 1, 1, [](Arguments x) { return ceil(x[0]); }},
    {"expm1", 1, 1, [](Arguments x) { return exp(x[0]) - 1; }},
    {"log10", 1, 1, [](Arguments x) { return log(x[0]) / std::numbers::ln10; }},
    {"sinh", 1, 1, [](Arguments x) { return x[0] * (exprel(x[0]) + exprel(-x[0])) / 2; }},
    {"cosh", 1, 1, [](Arguments x) { return (exp(x[0]) + exp(-x[0])) / 2; }},
    {"tanh", 1, 1, [](Arguments x) { return tanh(x[0]); }},
    {"square", 1, 1, [](Arguments x) { return x[0] * x[0]; }},
    {"cube", 1, 1, [](Arguments x) { return x[0] * x[0] * x[0]; }},
    {"heav", 1, 1, [](Arguments x) { return x[0] >= 0; }},
    {"sign", 1, 1, [](Arguments x) { return (x[0] > 0) - (x[0] < 0); }},
    {"pow", 2, 2, [](Arguments x) { return pow(x[0], x[1]); }},
    {"mod", 2, 2, [](Arguments x) { return x[0] - x[1] * floor(x[0] / x[1]); }},
    {"lt", 2, 2, [](Arguments x) { return x[0] < x[1]; }},
    {"gt", 2, 2, [](Arguments x) { return x[0] > x[1]; }},
    {"le", 2, 2, [](Arguments x) { return x[0] <= x[1]; }},
    {"ge", 2, 2, [](Arguments x) { return x[0] >= x[1]; }},
    {"eq", 2, 2, [](Arguments x) { return equal(x[0], x[1]); }},
    {"ne", 2, 2, [](Arguments x) { return !equal(x[0], x[1]); }},
    {"min", 1, SIZE_MAX, [](Arguments x) { return folded(x, [](Expr a, Expr b) { return select(b < a, b, a); }); }},
    {"max", 1, SIZE_MAX, [](Arguments x) { return folded(x, [](Expr a, Expr b) { return select(b > a, b, a); }); }},
    {"and", 1, SIZE_MAX, [](Arguments x) { return folded(x, [](Expr a, Expr b) { return a && b; }); }},
    {"or", 1, SIZE_MAX, [](Arguments x) { return folded(x, [](Expr a, Expr b) { return a || b; }); }},
    {"conditional", 3, 3, [](Arguments x) { return select(x[0], x[1], x[2]); }},
    {"continuousconditional", 3, 4, continuous_conditional},
});

class Parser {
 public:
  Parser(Tokens& tokens, Graph& graph, const std::function<Expr(const Token&)>& value_of)
      : tokens_(tokens), graph_(graph), value_of_(value_of) {}

  Expr conditional(std::size_t depth) {
    const Expr first = above(0, depth);
    if (tokens_.dialect() != Dialect::C || !tokens_.accept("?")) return first;
    const Expr if_true = conditional(depth + 1);
    tokens_.expect(":");
    return select(first, if_true, conditional(depth + 1));
  }

 private:
  Expr above(int precedence, std::size_t depth) {
    if (depth > limits::nesting_depth)
      throw InputError(tokens_.where(),
                       fmt::format("the expression is nested deeper than the limit of {}", limits::nesting_depth));
    Expr left = signed_power(depth);
    for (;;) {
      const auto* infix = std::ranges::find_if(
          operators, [&](const Infix& own) { return own.precedence > precedence && tokens_.is(own.symbol); });
      if (infix == operators.end()) return left;
      tokens_.next();
      left = infix->build(left, above(infix->precedence, depth + 1));
    }
  }

  /// A power binds more tightly than the sign before it, and groups from the right.
  Expr signed_power(std::size_t depth) {
    if (tokens_.accept("+")) return above(sign_precedence, depth + 1);
    if (tokens_.accept("-")) return -above(sign_precedence, depth + 1);
    if (tokens_.accept("!")) return !above(sign_precedence, depth + 1);
    if (tokens_.accept("not")) return !above(comparison_precedence - 1, depth + 1);
    const Expr base = atom(depth);
    return tokens_.accept("**") ? pow(base, above(sign_precedence, depth + 1)) : base;
  }

  Expr atom(std::size_t depth) {
    if (tokens_.accept("(")) {
      const Expr inner = conditional(depth + 1);
      tokens_.expect(")");
      return inner;
    }
    if (const auto number = tokens_.peek().kind == Kind::Number ? parse_number(tokens_.peek().text) : std::nullopt) {
      tokens_.next();
      // An exporter has written 9e-07. for a number, which can mean nothing else.
      if (tokens_.is(".") && tokens_.peek(1).kind != Kind::Name) tokens_.next();
      return graph_.constant(*number);
    }
    const Location where = tokens_.where();
    const Token& name = tokens_.expect(Kind::Name, "a number, a name or '('");
    if (!tokens_.accept("(")) return value_of_(name);
    std::vector<Expr> arguments;
    while (!tokens_.accept(")")) {
      arguments.push_back(conditional(depth + 1));
      if (!tokens_.accept(",") && !tokens_.is(")")) tokens_.fail_expecting("',' or ')'");
    }
    const auto* function = std::ranges::find(functions, lower_case(name.text), &Function::name);
    if (function == functions.end() || arguments.size() < function->fewest || arguments.size() > function->most)
      throw InputError(where, fmt::format("there is no function '{}' of {} argument(s)", name.text, arguments.size()));
    return function->build(arguments);
  }

  Tokens& tokens_;
  Graph& graph_;
  const std::function<Expr(const Token&)>& value_of_;
};

}  // namespace

double evaluate_constant(std::string_view text) {
  std::optional<double> value;
  try {
    Tokens tokens(text, "", Dialect::C);
    Graph graph;
    value = parse_expression(tokens, graph, [&](const Token&) { return graph.input(0); }).value();
    tokens.expect(Kind::End, "the end");
  } catch (const InputError&) {
    value.reset();
  }
  if (!value || !std::isfinite(*value))
    throw InputError(fmt::format("'{}' is not a finite number, or a formula of numbers", text.substr(0, 60)));
  return *value;
}

Expr parse_expression(Tokens& tokens, Graph& graph, const std::function<Expr(const Token&)>& value_of) {
  return Parser(tokens, graph, value_of).conditional(0);
}

}  // namespace dtcrit::infix
