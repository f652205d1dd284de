#include "lib/model/cellml/mathml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "lib/model/arithmetic.hpp"
#include "lib/model/cellml/grammar.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Expr sinh(Expr x) { return x * (exprel(x) + exprel(-x)) / 2; }
Expr cosh(Expr x) { return (exp(x) + exp(-x)) / 2; }
Expr asinh(Expr x) { return select(x < 0, -log(sqrt(x * x + 1) - x), log(sqrt(x * x + 1) + x)); }
Expr acosh(Expr x) { return log(x + sqrt(x * x - 1)); }
Expr atanh(Expr x) { return log((1 + x) / (1 - x)) / 2; }
Expr truncated(Expr x) { return select(x < 0, ceil(x), floor(x)); }

Expr factorial(Expr x) {
  Expr result = x.graph().constant(not_a_number);
  double product = 1;
  for (int n = 0; n <= 170; product *= ++n) result = select(equal(x, x.graph().constant(n)), product, result);
  return result;
}

constexpr auto constants = std::to_array<std::pair<std::string_view, double>>({
    {"pi", std::numbers::pi},
    {"exponentiale", std::numbers::e},
    {"true", 1},
    {"false", 0},
    {"notanumber", not_a_number},
    {"infinity", std::numeric_limits<double>::infinity()},
});

constexpr auto functions = std::to_array<std::pair<std::string_view, Expr (*)(Expr)>>({
    {"minus", [](Expr x) { return -x; }},
    {"not", [](Expr x) { return !x; }},
    {"exp", exp},
    {"ln", log},
    {"abs", abs},
    {"floor", floor},
    {"ceiling", ceil},
    {"factorial", factorial},
    {"sin", sin},
    {"cos", cos},
    {"tan", [](Expr x) { return unary(Op::Tan, x); }},
    {"sec", [](Expr x) { return 1 / cos(x); }},
    {"csc", [](Expr x) { return 1 / sin(x); }},
    {"cot", [](Expr x) { return cos(x) / sin(x); }},
    {"sinh", sinh},
    {"cosh", cosh},
    {"tanh", tanh},
    {"sech", [](Expr x) { return 1 / cosh(x); }},
    {"csch", [](Expr x) { return 1 / sinh(x); }},
    {"coth", [](Expr x) { return cosh(x) / sinh(x); }},
    {"arcsin", [](Expr x) { return unary(Op::Asin, x); }},
    {"arccos", [](Expr x) { return unary(Op::Acos, x); }},
    {"arctan", [](Expr x) { return unary(Op::Atan, x); }},
    {"arcsec", [](Expr x) { return unary(Op::Acos, 1 / x); }},
    {"arccsc", [](Expr x) { return unary(Op::Asin, 1 / x); }},
    {"arccot", [](Expr x) { return unary(Op::Atan, 1 / x); }},
    {"arcsinh", asinh},
    {"arccosh", acosh},
    {"arctanh", atanh},
    {"arcsech", [](Expr x) { return acosh(1 / x); }},
    {"arccsch", [](Expr x) { return asinh(1 / x); }},
    {"arccoth", [](Expr x) { return atanh(1 / x); }},
});

/// A Fold takes any number of operands, and a Chain (a < b < c) holds between each pair of neighbours.
enum class Shape { Pair, Fold, Chain };

struct Operator {
  std::string_view name;
  Shape shape;
  Expr (*build)(Expr, Expr);
};

constexpr auto operators = std::to_array<Operator>({
    {"plus", Shape::Fold, [](Expr a, Expr b) { return a + b; }},
    {"times", Shape::Fold, [](Expr a, Expr b) { return a * b; }},
    {"and", Shape::Fold, [](Expr a, Expr b) { return a && b; }},
    {"or", Shape::Fold, [](Expr a, Expr b) { return a || b; }},
    {"xor", Shape::Fold, [](Expr a, Expr b) { return !equal(!a, !b); }},
    {"min", Shape::Fold, [](Expr a, Expr b) { return select(b < a, b, a); }},
    {"max", Shape::Fold, [](Expr a, Expr b) { return select(b > a, b, a); }},
    {"minus", Shape::Pair, [](Expr a, Expr b) { return a - b; }},
    {"divide", Shape::Pair, [](Expr a, Expr b) { return a / b; }},
    {"power", Shape::Pair, [](Expr a, Expr b) { return pow(a, b); }},
    {"quotient", Shape::Pair, [](Expr a, Expr b) { return truncated(a / b); }},
    {"rem", Shape::Pair, [](Expr a, Expr b) { return a - b * truncated(a / b); }},
    {"neq", Shape::Pair, [](Expr a, Expr b) { return !equal(a, b); }},
    {"eq", Shape::Chain, equal},
    {"lt", Shape::Chain, [](Expr a, Expr b) { return a < b; }},
    {"gt", Shape::Chain, [](Expr a, Expr b) { return a > b; }},
    {"leq", Shape::Chain, [](Expr a, Expr b) { return a <= b; }},
    {"geq", Shape::Chain, [](Expr a, Expr b) { return a >= b; }},
});

std::optional<Expr> combine(const Operator& op, const std::vector<Expr>& operands) {
  if (operands.size() < (op.shape == Shape::Fold ? 1U : 2U) || (op.shape == Shape::Pair && operands.size() > 2))
    return std::nullopt;
  Expr result = operands[0];
  for (std::size_t i = 1; i < operands.size(); ++i) {
    result = op.shape == Shape::Chain && i > 1 ? result && op.build(operands[i - 1], operands[i])
                                               : op.build(result, operands[i]);
  }
  return result;
}

std::optional<double> number_in_base(std::string_view text, double base) {
  if (base == 10) return parse_number(text);
  text = trim(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  double divisor = 0;
  for (const char c : lower_case(text)) {
    const std::size_t digit = std::string_view("0123456789abcdefghijklmnopqrstuvwxyz").find(c);
    if (c == '.' && divisor == 0) {
      divisor = 1;
      continue;
    }
    if (digit == std::string_view::npos || !(static_cast<double>(digit) < base)) return std::nullopt;
    value = value * base + static_cast<double>(digit);
    divisor *= base;
  }
  if (text.empty()) return std::nullopt;
  return (negative ? -value : value) / (divisor == 0 ? 1 : divisor);
}

double read_number(const Element& number) {
  const std::string type = number.attribute("type").value_or("real");
  const double base = parse_number(number.attribute("base").value_or("10")).value_or(0);
  const auto& parts = number.texts;
  const bool separated = parts.size() == 2 && number.children[0].name == "sep";
  std::optional<double> value;
  if (type == "e-notation" && separated && base == 10) {
    value = parse_number(fmt::format("{}e{}", trim(parts[0]), trim(parts[1])));
  } else if (type == "rational" && separated) {
    const auto numerator = number_in_base(parts[0], base);
    const auto denominator = number_in_base(parts[1], base);
    if (numerator && denominator) value = *numerator / *denominator;
  } else if (parts.size() == 1 && (type == "real" || type == "integer" || type == "double" || type == "e-notation")) {
    value = number_in_base(parts[0], base);
  }
  if (!value) invalid(number, fmt::format("'{}' is not a number of type {}", trim(join(parts, " ")), type));
  return *value;
}

/// Looks through <semantics> to the mathematics that it annotates.
const Element& content_of(const Element& element) {
  if (element.space != mathml_space) invalid(element, fmt::format("<{}> is not MathML", element.name));
  if (element.name != "cn" && element.name != "ci" && !trim(join(element.texts, "")).empty()) {
    invalid(element, fmt::format("<{}> cannot contain text", element.name));
  }
  return element.name == "semantics" && !element.children.empty() ? content_of(element.children[0]) : element;
}

class MathReader {
 public:
  explicit MathReader(const MathContext& context) : context_(context) {}

  Expr expression(const Element& outer) {
    const Element& element = content_of(outer);
    if (element.name == "ci") return context_.value(element);
    if (element.name == "apply" && !element.children.empty()) return application(element);
    if (element.name == "piecewise") return piecewise(element);
    if (element.name == "cn") {
      context_.check_units(element);
      return context_.graph.constant(read_number(element));
    }
    for (const auto& [name, value] : constants) {
      if (name == element.name) return context_.graph.constant(value);
    }
    throw InputError(element.where,
                     fmt::format("<{}> is not an expression in CellML's subset of MathML", element.name));
  }

 private:
  Expr only_child(const Element& element) {
    if (element.children.size() != 1) invalid(element, fmt::format("<{}> needs exactly one expression", element.name));
    return expression(element.children[0]);
  }

  /// Without <otherwise> the value is undefined where no piece holds, and NaN makes that visible.
  Expr piecewise(const Element& element) {
    const auto pieces = element.all("piece");
    const auto otherwise = element.all("otherwise");
    if (element.children.empty() || otherwise.size() > 1 ||
        pieces.size() + otherwise.size() != element.children.size()) {
      invalid(element, "<piecewise> must hold <piece> elements and at most one <otherwise>");
    }
    Expr result = otherwise.empty() ? context_.graph.constant(not_a_number) : only_child(*otherwise[0]);
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) {
      if ((*piece)->children.size() != 2) invalid(**piece, "<piece> needs a value and a condition");
      const Expr value = expression((*piece)->children[0]);
      result = select(expression((*piece)->children[1]), value, result);
    }
    return result;
  }

  Expr derivative(const Element& apply) {
    const auto bound = apply.all("bvar");
    const Element* time = nullptr;
    std::size_t times = 0;
    for (const Element& child : bound.size() == 1 ? std::span(bound[0]->children) : std::span<const Element>()) {
      if (content_of(child).name != "ci") continue;
      time = &content_of(child);
      ++times;
    }
    if (times != 1) invalid(apply, "<diff> needs one <bvar> that names a variable");
    for (const Element* holder : {&apply, bound[0]}) {
      for (const Element* degree : holder->all("degree")) {
        if (!only_child(*degree).is(1)) context_.unsupported(*degree, "a derivative of higher order");
      }
    }
    std::vector<const Element*> operands;
    for (const Element& child : apply.children) {
      if (content_of(child).name == "ci") operands.push_back(&content_of(child));
    }
    if (operands.size() == 1) return context_.derivative(*operands[0], *time);
    context_.unsupported(apply, "the derivative of an expression");
    return context_.graph.constant(not_a_number);
  }

  Expr root(Expr x, Expr degree) {
    const Expr odd = equal(degree - 2 * floor(degree / 2), context_.graph.constant(1));
    return select(odd && x < 0, -pow(-x, 1 / degree), pow(x, 1 / degree));
  }

  Expr application(const Element& apply) {
    const std::string& name = content_of(apply.children[0]).name;
    if (name == "diff") return derivative(apply);
    if (apply.children.size() == 1 &&
        (name == "ci" || name == "cn" ||
         std::ranges::count(constants, name, &decltype(constants)::value_type::first) > 0)) {
      context_.faults.slip(apply.where, fmt::format("<{}> is applied to nothing", name), "its value is taken");
      return expression(apply.children[0]);
    }
    std::vector<Expr> operands;
    std::optional<Expr> qualifier;
    for (std::size_t i = 1; i < apply.children.size(); ++i) {
      const Element& child = apply.children[i];
      if ((name == "root" && child.name == "degree") || (name == "log" && child.name == "logbase"))
        qualifier = only_child(child);
      else
        operands.push_back(expression(child));
    }
    if (operands.size() == 1) {
      if (name == "root") return root(operands[0], qualifier.value_or(context_.graph.constant(2)));
      if (name == "log") return log(operands[0]) / log(qualifier.value_or(context_.graph.constant(10)));
      for (const auto& [function, build] : functions) {
        if (function == name) return build(operands[0]);
      }
    }
    for (const Operator& op : operators) {
      if (op.name != name) continue;
      if (const auto result = combine(op, operands)) return *result;
    }
    throw InputError(apply.where,
                     fmt::format("<{}> of {} operand(s) is not in CellML's subset of MathML", name, operands.size()));
  }

  const MathContext& context_;
};

}  // namespace

std::vector<Equation> read_equations(const Element& math, const MathContext& context) {
  MathReader reader(context);
  std::vector<Equation> equations;
  for (const Element& child : content_of(math).children) {
    context.faults.attempt([&] {
      const Element& apply = content_of(child);
      if (apply.name != "apply" || apply.children.size() != 3 || content_of(apply.children[0]).name != "eq") {
        invalid(apply, "<math> must hold equations: <apply>, <eq/> and two sides");
      }
      const NodeId left = reader.expression(apply.children[1]).id();
      equations.push_back({&apply, left, reader.expression(apply.children[2]).id()});
    });
  }
  return equations;
}

}  // namespace dtcrit::cellml
