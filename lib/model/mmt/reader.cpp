#include "lib/model/mmt/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/model/mmt/expression.hpp"
#include "lib/model/mmt/protocol.hpp"
#include "lib/model/mmt/units.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::mmt {
namespace {

using Kind = Token::Kind;

bool is_section(const Statement& statement) {
  return statement.tokens[0].kind == Kind::Bracketed && statement.tokens[0].text.starts_with('[');
}

/// Declares every name first and reads the expressions afterwards, because order does not matter in a file.
class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : file_(file), statements_(tokenize(text, file)) {
    source_.file = file;
  }

  ModelSource run() {
    if (statements_.empty() || !is_section(statements_[0]) || statements_[0].tokens[0].text != "[model]") {
      throw InputError({file_, statements_.empty() ? 0 : statements_[0].tokens[0].line},
                       "a Myokit model must start with [[model]]");
    }
    const auto model_end = std::find_if(statements_.begin() + 1, statements_.end(), is_section);
    for (auto statement = statements_.begin() + 1; statement != model_end; ++statement) declare(*statement);
    for (const auto& [alias, target] : aliases_) by_name_[alias] = lookup(target, "");
    for (auto& [variable, cursor] : definitions_) define(variable, cursor);
    for (Cursor& cursor : initial_values_) set_initial_value(cursor);
    apply_marks({model_end, statements_.end()});
    return std::move(source_);
  }

 private:
  struct Function {
    std::vector<std::string> parameters;
    Cursor body;
    std::optional<NodeId> parsed;  ///< in function_graph_, whose inputs are the parameters
    bool being_parsed = false;
  };
  struct OpenVariable {
    std::size_t indent;
    std::size_t index;
  };

  [[noreturn]] void fail(const Token& token, const std::string& cause) const {
    throw InputError({file_, token.line}, cause);
  }

  void declare(const Statement& statement) {
    Cursor cursor(statement, file_);
    while (!open_.empty() && open_.back().indent >= statement.indent) open_.pop_back();
    const Token& first = cursor.peek();
    const bool is_keyword = first.kind == Kind::Name && cursor.peek(1).kind != Kind::Symbol;
    if (first.kind == Kind::Bracketed) {
      open_component(cursor);
    } else if (first.kind == Kind::Name && cursor.peek(1).kind == Kind::Text) {
      if (component_.empty() && first.text == "name") source_.name = cursor.peek(1).text;
    } else if (component_.empty()) {
      declare_in_header(cursor);
    } else if (is_keyword && cursor.accept("use")) {
      declare_aliases(cursor);
    } else if (is_keyword && !open_.empty()) {
      read_properties(open_.back().index, cursor);
    } else {
      declare_variable(cursor, statement.indent);
    }
  }

  void open_component(Cursor& cursor) {
    const Token& header = cursor.next();
    cursor.expect_end();
    if (header.text.empty() || header.text.find('.') != std::string::npos)
      fail(header, fmt::format("'{}' is not a component name", header.text));
    if (std::find(components_.begin(), components_.end(), header.text) != components_.end()) {
      fail(header, fmt::format("the component '{}' is defined twice", header.text));
    }
    component_ = components_.emplace_back(header.text);
    open_.clear();
  }

  void declare_in_header(Cursor cursor) {
    if (cursor.peek(1).text != "(") {
      initial_values_.push_back(cursor);
      return;
    }
    const Token& name = cursor.expect(Kind::Name, "a function's name");
    cursor.expect("(");
    std::vector<std::string> parameters;
    while (!cursor.accept(")")) {
      if (!parameters.empty()) cursor.expect(",");
      parameters.push_back(cursor.expect(Kind::Name, "a parameter's name").text);
    }
    cursor.expect("=");
    if (!functions_.try_emplace({name.text, parameters.size()}, Function{parameters, cursor, std::nullopt}).second) {
      fail(name, fmt::format("the function '{}' is defined twice", name.text));
    }
  }

  void claim(const std::string& full_name, const Token& token) const {
    if (by_name_.contains(full_name) || aliases_.contains(full_name))
      fail(token, fmt::format("'{}' is defined twice", full_name));
  }

  void declare_aliases(Cursor& cursor) {
    do {
      const Token& target = cursor.expect(Kind::Name, "component.variable");
      const std::string local = cursor.accept("as") ? cursor.expect(Kind::Name, "a name").text
                                                    : target.text.substr(target.text.rfind('.') + 1);
      claim(component_ + "." + local, target);
      aliases_[component_ + "." + local] = target;
    } while (cursor.accept(","));
    cursor.expect_end();
  }

  void declare_variable(Cursor& cursor, std::size_t indent) {
    const bool is_state = cursor.peek(1).text == "(" && cursor.accept("dot") && cursor.accept("(");
    const Token& name = cursor.expect(Kind::Name, "a variable's name");
    if (is_state) cursor.expect(")");
    cursor.expect("=");
    if (name.text.find('.') != std::string::npos)
      fail(name,
           fmt::format("'{}' cannot be defined here: initial values belong before the first component", name.text));
    if (is_state && !open_.empty())
      fail(name, fmt::format("the state '{}' cannot be nested in another variable", name.text));
    if (open_.size() >= limits::nesting_depth)
      fail(name, fmt::format("variables are nested deeper than the limit of {}", limits::nesting_depth));
    Variable variable;
    variable.name = (open_.empty() ? component_ : source_.variables[open_.back().index].name) + "." + name.text;
    variable.where = {file_, name.line};
    variable.is_state = is_state;
    claim(variable.name, name);
    const std::size_t index = source_.variables.size();
    by_name_[variable.name] = index;
    source_.variables.push_back(std::move(variable));
    definitions_.emplace_back(index, cursor);
    open_.push_back({indent, index});
  }

  void read_properties(std::size_t variable, Cursor& cursor) {
    if (cursor.accept("in")) {
      const Token& unit = cursor.expect(Kind::Bracketed, "a unit in brackets");
      source_.variables[variable].unit = parse_unit(unit.text);
      if (!source_.variables[variable].unit) unknown_units_[variable] = unit;
    }
    while (cursor.accept("bind") || cursor.accept("label")) {
      const Token& mark = cursor.expect(Kind::Name, "a name");
      if (!marks_.try_emplace(mark.text, variable).second)
        fail(mark, fmt::format("the label or binding '{}' is used twice", mark.text));
    }
    if (cursor.peek().kind == Kind::Text) cursor.next();
    cursor.expect_end();
  }

  /// A plain name is a child of `scope` or of one of its ancestors.
  [[nodiscard]] std::size_t lookup(const Token& name, std::string scope) const {
    if (name.text.find('.') != std::string::npos) {
      if (by_name_.contains(name.text) && !aliases_.contains(name.text)) return by_name_.at(name.text);
    } else {
      for (; !scope.empty(); scope.resize(scope.find('.') == std::string::npos ? 0 : scope.rfind('.'))) {
        if (const auto found = by_name_.find(scope + "." + name.text); found != by_name_.end()) return found->second;
      }
    }
    std::vector<std::string> known;
    for (const Variable& variable : source_.variables) known.push_back(variable.name);
    fail(name, fmt::format("'{}' is not defined{}", name.text, suggestion(name.text, known)));
  }

  Expr call(Graph& graph, const Token& name, const std::vector<Expr>& arguments, std::size_t depth) {
    const auto found = functions_.find({name.text, arguments.size()});
    if (found == functions_.end())
      fail(name, fmt::format("there is no function '{}' of {} argument(s)", name.text, arguments.size()));
    Function& function = found->second;
    if (function.being_parsed) fail(name, fmt::format("the function '{}' calls itself", name.text));
    if (!function.parsed) parse_function(function, depth);
    return graph.copy(function_graph_, *function.parsed, [&](std::size_t parameter) { return arguments[parameter]; });
  }

  void parse_function(Function& function, std::size_t depth) {
    const Names names{[&](const Token& name) {
                        const auto found = std::find(function.parameters.begin(), function.parameters.end(), name.text);
                        if (found == function.parameters.end())
                          fail(name, fmt::format("'{}' is not a parameter of this function", name.text));
                        return function_graph_.input(static_cast<std::size_t>(found - function.parameters.begin()));
                      },
                      [&](const Token& name) -> Expr { fail(name, "dot() cannot be used in a function"); },
                      [&](const Token& name, const std::vector<Expr>& arguments, std::size_t inner) {
                        return call(function_graph_, name, arguments, inner);
                      }};
    function.being_parsed = true;
    function.parsed = parse_expression(function.body, function_graph_, names, depth).id();
    function.body.expect_end();
    function.being_parsed = false;
  }

  NodeId read_expression(Cursor& cursor, const std::string& scope) {
    const Names names{[&](const Token& name) { return source_.value_of(lookup(name, scope)); },
                      [&](const Token& name) {
                        const std::size_t state = lookup(name, scope);
                        if (!source_.variables[state].is_state)
                          fail(name, fmt::format("dot() needs a state, and '{}' is not one", name.text));
                        return source_.rate_of(state);
                      },
                      [&](const Token& name, const std::vector<Expr>& arguments, std::size_t depth) {
                        return call(source_.graph, name, arguments, depth);
                      }};
    return parse_expression(cursor, source_.graph, names).id();
  }

  void define(std::size_t index, Cursor& cursor) {
    Variable& variable = source_.variables[index];
    // In "time = 0 [s]" the literal's unit is the only statement of the variable's.
    if (!variable.is_state && cursor.peek(1).kind == Kind::Bracketed && cursor.peek(2).kind != Kind::Symbol &&
        !variable.unit) {
      variable.unit = parse_unit(cursor.peek(1).text);
    }
    for (std::size_t k = 0; cursor.peek(k).kind != Kind::End; ++k) {
      if (cursor.peek(k).kind == Kind::Number && cursor.peek(k + 1).kind == Kind::Bracketed &&
          trim(cursor.peek(k + 1).text) != "1")
        variable.has_number_with_unit = true;
    }
    variable.definition = read_expression(cursor, variable.name);
    read_properties(index, cursor);
  }

  void set_initial_value(Cursor& cursor) {
    const Token& name = cursor.expect(Kind::Name, "component.variable");
    cursor.expect("=");
    Variable& state = source_.variables[lookup(name, "")];
    if (!state.is_state) fail(name, fmt::format("'{}' has an initial value but is not a state", name.text));
    if (state.initial) fail(name, fmt::format("'{}' has two initial values", name.text));
    state.initial = read_expression(cursor, "");
    cursor.expect_end();
  }

  [[nodiscard]] std::optional<std::size_t> marked(const std::string& mark) const {
    const auto found = marks_.find(mark);
    return found == marks_.end() ? std::nullopt : std::optional(found->second);
  }

  void apply_marks(std::span<const Statement> sections) {
    source_.time = marked("time");
    source_.potential = marked("membrane_potential");
    source_.diffusion_current = marked("diffusion_current");
    source_.stimulus = marked("pace") ? marked("pace") : marked("stimulus_current");
    for (const auto& [variable, unit] : unknown_units_) {
      if (variable == source_.time || variable == source_.potential ||
          (source_.variables[variable].is_state && !source_.potential))
        fail(unit, fmt::format("the unit [{}] is not known", unit.text));
      // Of any other variable, it matters only that it has a dimension.
      source_.variables[variable].unit = Unit{1, 0, {{unit.text, 1}}};
    }
    if (sections.empty()) return;
    const Token& header = sections[0].tokens[0];
    if (header.text != "[protocol]") fail(header, fmt::format("unexpected section [{}]", header.text));
    if (!source_.time) {
      source_.time = source_.variables.size();
      source_.variables.emplace_back().name = "time";
    }
    const Expr pace = parse_protocol(sections.subspan(1), file_, source_.value_of(*source_.time));
    if (const auto bound = marked("pace")) source_.variables[*bound].definition = pace.id();
  }

  const std::string& file_;
  std::vector<Statement> statements_;
  ModelSource source_;
  std::string component_;
  std::vector<std::string> components_;
  std::vector<OpenVariable> open_;
  std::map<std::string, std::size_t> by_name_;
  std::map<std::string, Token> aliases_;
  std::map<std::string, std::size_t> marks_;
  std::map<std::size_t, Token> unknown_units_;
  std::vector<std::pair<std::size_t, Cursor>> definitions_;
  std::vector<Cursor> initial_values_;
  std::map<std::pair<std::string, std::size_t>, Function> functions_;
  Graph function_graph_;
};

}  // namespace
}  // namespace dtcrit::mmt

namespace dtcrit {

ModelSource read_mmt(std::string_view text, const std::string& file) { return mmt::Reader(text, file).run(); }

}  // namespace dtcrit
