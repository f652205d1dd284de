#include "lib/model/mmt/writer.hpp"

#include <fmt/format.h>

#include <map>

namespace dtcrit {

namespace {

enum Binding { Logical, Comparison, Sum, Product, Sign, Exponent, Atom };

struct Written {
  std::string text;
  Binding binding = Atom;
  std::string opposite{};  ///< of a negative number or a negation: the same as a term without its sign

  [[nodiscard]] std::string within(int least) const { return binding < least ? "(" + text + ")" : text; }
};

std::string name_within(const std::string& name, const std::string& user) {
  const bool is_near = name.starts_with(user.substr(0, user.find('.') + 1));
  return is_near ? name.substr(name.rfind('.') + 1) : name;
}

Written write_number(double value) {
  const std::string text = fmt::format("{:.12g}", value);
  return value < 0 ? Written{text, Sign, text.substr(1)} : Written{text};
}

Written write_operation(Op op, const std::vector<Written>& operands) {
  static const std::map<Op, std::pair<const char*, Binding>> symbols{
      {Op::Add, {" + ", Sum}},           {Op::Subtract, {" - ", Sum}},    {Op::Multiply, {" * ", Product}},
      {Op::Divide, {" / ", Product}},    {Op::Less, {" < ", Comparison}}, {Op::LessEqual, {" <= ", Comparison}},
      {Op::Equal, {" == ", Comparison}}, {Op::And, {" and ", Logical}},   {Op::Or, {" or ", Logical}}};
  static const std::map<Op, const char*> functions{{Op::Exp, "exp"},   {Op::Log, "log"},     {Op::Sqrt, "sqrt"},
                                                   {Op::Abs, "abs"},   {Op::Floor, "floor"}, {Op::Sin, "sin"},
                                                   {Op::Cos, "cos"},   {Op::Tan, "tan"},     {Op::Asin, "asin"},
                                                   {Op::Acos, "acos"}, {Op::Atan, "atan"}};
  if ((op == Op::Add || op == Op::Subtract) && !operands[1].opposite.empty())
    return {operands[0].within(Sum) + (op == Op::Add ? " - " : " + ") + operands[1].opposite, Sum};
  if (const auto symbol = symbols.find(op); symbol != symbols.end()) {
    const auto [text, binding] = symbol->second;
    return {operands[0].within(binding == Logical ? Comparison : binding) + text + operands[1].within(binding + 1),
            binding};
  }
  switch (op) {
    case Op::Negate: return {"-" + operands[0].within(Atom), Sign, operands[0].within(Product)};
    case Op::Power: return {operands[0].within(Atom) + "^" + operands[1].within(Atom), Exponent};
    case Op::Expm1: return {fmt::format("exp({}) - 1", operands[0].text), Sum};
    case Op::Not: return {fmt::format("(not ({}))", operands[0].text)};
    case Op::Select: return {fmt::format("if({}, {}, {})", operands[0].text, operands[1].text, operands[2].text)};
    default: return {fmt::format("{}({})", functions.at(op), operands[0].text)};
  }
}

}  // namespace

std::optional<std::string> equation_text(const ModelSource& source, std::size_t variable) {
  constexpr std::size_t longest = 1000;
  const Variable& defined = source.variables[variable];
  if (!defined.definition) return std::nullopt;
  const auto name_of = [&](std::size_t own, bool is_rate) {
    const std::string name = name_within(source.variables[own].name, defined.name);
    return is_rate ? "dot(" + name + ")" : name;
  };
  std::map<NodeId, Written> written;
  for (const NodeId id : source.graph.reachable(std::array{*defined.definition})) {
    const Node node = source.graph[id];
    std::vector<Written> operands;
    for (const NodeId operand : node.used()) operands.push_back(written.at(operand));
    written[id] = node.op == Op::Constant ? write_number(node.value)
                  : node.op == Op::Input
                      ? Written{name_of(ModelSource::variable_of(node.input()), ModelSource::is_rate(node.input()))}
                      : write_operation(node.op, operands);
    if (written[id].text.size() > longest) return std::nullopt;
  }
  return name_of(variable, defined.is_state) + " = " + written.at(*defined.definition).text;
}

}  // namespace dtcrit
