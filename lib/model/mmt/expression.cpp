#include "lib/model/mmt/expression.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "lib/model/arithmetic.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::mmt {
namespace {

using Kind = Token::Kind;

struct Infix {
  std::string_view symbol;
  int precedence;
  Expr (*build)(Expr, Expr);
};

// As in Myokit: all operators group from the left, ^ too, and 'and' ranks with 'or'.
constexpr int prefix_precedence = 5;
constexpr auto infix_operators = std::to_array<Infix>({
    {"and", 1, [](Expr a, Expr b) { return a && b; }},
    {"or", 1, [](Expr a, Expr b) { return a || b; }},
    {"==", 2, [](Expr a, Expr b) { return equal(a, b); }},
    {"!=", 2, [](Expr a, Expr b) { return !equal(a, b); }},
    {"<", 2, [](Expr a, Expr b) { return a < b; }},
    {">", 2, [](Expr a, Expr b) { return a > b; }},
    {"<=", 2, [](Expr a, Expr b) { return a <= b; }},
    {">=", 2, [](Expr a, Expr b) { return a >= b; }},
    {"+", 3, [](Expr a, Expr b) { return a + b; }},
    {"-", 3, [](Expr a, Expr b) { return a - b; }},
    {"*", 4, [](Expr a, Expr b) { return a * b; }},
    {"/", 4, [](Expr a, Expr b) { return a / b; }},
    {"//", 4, [](Expr a, Expr b) { return floor(a / b); }},
    {"%", 4, [](Expr a, Expr b) { return a - b * floor(a / b); }},
    {"^", 6, [](Expr a, Expr b) { return pow(a, b); }},
});

constexpr auto unary_functions = std::to_array<std::pair<std::string_view, Op>>({
    {"sqrt", Op::Sqrt},
    {"sin", Op::Sin},
    {"cos", Op::Cos},
    {"tan", Op::Tan},
    {"asin", Op::Asin},
    {"acos", Op::Acos},
    {"atan", Op::Atan},
    {"exp", Op::Exp},
    {"log", Op::Log},
    {"floor", Op::Floor},
    {"abs", Op::Abs},
});

std::optional<Expr> builtin_call(std::string_view name, const std::vector<Expr>& x) {
  const std::size_t count = x.size();
  for (const auto& [function, op] : unary_functions) {
    if (function == name && count == 1) return unary(op, x[0]);
  }
  if (name == "ceil" && count == 1) return ceil(x[0]);
  if (name == "log10" && count == 1) return log(x[0]) / std::numbers::ln10;
  if (name == "log" && count == 2) return log(x[0]) / log(x[1]);
  if ((name == "if" && count == 3) || (name == "piecewise" && count >= 3 && count % 2 == 1)) {
    Expr result = x.back();
    for (std::size_t i = count - 1; i > 0; i -= 2) result = select(x[i - 2], x[i - 1], result);
    return result;
  }
  return std::nullopt;
}

class Parser {
 public:
  Parser(Cursor& cursor, Graph& graph, const Names& names) : cursor_(cursor), graph_(graph), names_(names) {}

  Expr expression(int above_precedence, std::size_t depth) {
    if (depth > limits::nesting_depth) {
      throw InputError(cursor_.where(),
                       fmt::format("the expression is nested deeper than the limit of {}", limits::nesting_depth));
    }
    Expr left = operand(depth);
    while (const Infix* infix = accept_infix(above_precedence))
      left = infix->build(left, expression(infix->precedence, depth + 1));
    return left;
  }

 private:
  const Infix* accept_infix(int above_precedence) {
    for (const Infix& infix : infix_operators) {
      if (infix.precedence > above_precedence && cursor_.accept(infix.symbol)) return &infix;
    }
    return nullptr;
  }

  Expr operand(std::size_t depth) {
    if (cursor_.accept("+")) return expression(prefix_precedence, depth + 1);
    if (cursor_.accept("-")) return -expression(prefix_precedence, depth + 1);
    if (cursor_.accept("not")) return !expression(prefix_precedence, depth + 1);
    if (cursor_.accept("(")) {
      const Expr inner = expression(0, depth + 1);
      cursor_.expect(")");
      return inner;
    }
    if (cursor_.peek().kind == Kind::Number) return number();
    for (const auto& [word, value] : {std::pair{"infinity", HUGE_VAL}, {"nan", std::nan("")}}) {
      if (!cursor_.accept(word)) continue;
      if (cursor_.peek().kind == Kind::Bracketed) cursor_.next();
      return graph_.constant(value);
    }
    const Token& name = cursor_.expect(Kind::Name, "a number, a name or '('");
    return cursor_.accept("(") ? call(name, depth) : names_.value(name);
  }

  Expr number() {
    const auto value = parse_number(cursor_.peek().text);
    if (!value) cursor_.fail_expecting("a number");
    cursor_.next();
    if (cursor_.peek().kind == Kind::Bracketed) cursor_.next();  // a literal's unit documents it, and converts nothing
    return graph_.constant(*value);
  }

  Expr call(const Token& name, std::size_t depth) {
    if (name.text == "dot") {
      const Token& state = cursor_.expect(Kind::Name, "a state's name");
      cursor_.expect(")");
      return names_.rate(state);
    }
    std::vector<Expr> arguments;
    while (!cursor_.accept(")")) {
      if (!arguments.empty() && !cursor_.accept(",")) cursor_.fail_expecting("',' or ')'");
      arguments.push_back(expression(0, depth + 1));
    }
    if (const auto result = builtin_call(name.text, arguments)) return *result;
    return names_.call(name, arguments, depth + 1);
  }

  Cursor& cursor_;
  Graph& graph_;
  const Names& names_;
};

}  // namespace

Expr parse_expression(Cursor& cursor, Graph& graph, const Names& names, std::size_t depth) {
  return Parser(cursor, graph, names).expression(0, depth);
}

}  // namespace dtcrit::mmt
