#include "lib/model/gotran/reader.hpp"

#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "lib/model/infix/expression.hpp"
#include "lib/model/infix/flat_names.hpp"
#include "lib/model/mmt/units.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using infix::Token;
using Kind = Token::Kind;

class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : tokens_(text, file, infix::Dialect::Python) {
    source_.file = file;
  }

  ModelSource run() {
    while (tokens_.peek().kind != Kind::End) {
      if (tokens_.peek().kind == Kind::LineEnd || tokens_.peek().kind == Kind::Text)
        tokens_.next();
      else
        read_statement();
    }
    link_derivatives();
    if (const auto pi = names_.find("pi"); pi && !names_.find_defined("pi"))
      source_.variables[*pi].definition = source_.graph.constant(std::numbers::pi).id();
    names_.bind_time({"time", "t"}, false);
    if (time_unit_) source_.variables[*source_.time].unit = time_unit_;
    names_.require_defined();
    return std::move(source_);
  }

 private:
  Expr expression() {
    return infix::parse_expression(tokens_, source_.graph, [&](const Token& name) {
      return source_.value_of(names_.declare(name.text, name.line));
    });
  }

  void read_statement() {
    const Location where = tokens_.where();
    const Token& name = tokens_.expect(Kind::Name, "a name");
    const auto is_one_of = [&](std::string_view list) { return std::ranges::count(words(list), name.text) > 0; };
    if (tokens_.is("=") && (tokens_.is("expressions", 1) || tokens_.is("component", 1)) && tokens_.is("(", 2)) {
      // A handle on a component, by which the file opens the components within it.
      for (int skipped = 0; skipped < 3; ++skipped) tokens_.next();
      tokens_.skip_arguments();
      headings_.push_back(name.text);
    } else if (tokens_.accept("=")) {
      assign(name, expression());
    } else if (is_one_of("states parameters") && tokens_.accept("(")) {
      read_declarations(name.text == "states");
    } else if (std::ranges::count(headings_, name.text) > 0 && tokens_.accept("(")) {
      tokens_.skip_arguments();
    } else if (is_one_of("markov_model for if def import from import_ode rates diff")) {
      throw InputError(where, fmt::format("gotran's '{}' is not supported: it needs the file to be run as Python, "
                                          "which dtcrit never does; write out the equations as dX_dt = ...",
                                          name.text));
    } else {
      tokens_.fail_expecting("'='");
    }
    if (tokens_.peek().kind != Kind::End && !tokens_.accept(";")) tokens_.expect(Kind::LineEnd, "the end of the line");
  }

  /// As in Python, a name that is assigned again means its new value from there on.
  void assign(const Token& name, Expr value) {
    const auto known = names_.find_defined(name.text);
    if (known && source_.variables[*known].is_state)
      throw InputError({source_.file, name.line},
                       fmt::format("'{0}' is a state; its equation is d{0}_dt = ...", name.text));
    Variable& variable =
        source_.variables[known ? names_.redeclare(name.text, name.line) : names_.declare(name.text, name.line)];
    variable.definition = value.id();
    variable.where.line = name.line;
  }

  void read_declarations(bool are_states) {
    while (!tokens_.accept(")")) {
      if (tokens_.peek().kind == Kind::Text)
        tokens_.next();
      else
        read_declaration(are_states);
      if (!tokens_.accept(",") && !tokens_.is(")")) tokens_.fail_expecting("',' or ')'");
    }
  }

  void read_declaration(bool is_state) {
    const Token& name = tokens_.expect(Kind::Name, "a name");
    if (names_.find_defined(name.text))
      throw InputError({source_.file, name.line}, fmt::format("'{}' is declared twice", name.text));
    tokens_.expect("=");
    const bool has_properties = tokens_.accept("ScalarParam");
    if (has_properties) tokens_.expect("(");
    const NodeId value = expression().id();
    const std::optional<Unit> unit = has_properties ? read_properties() : std::nullopt;
    Variable& variable = source_.variables[names_.declare(name.text, name.line)];
    variable.where.line = name.line;
    variable.is_state = is_state;
    variable.unit = unit;
    (is_state ? variable.initial : variable.definition) = value;
    // The format gives time no unit, but the stimulus's times are compared with it.
    if (unit && unit->converts_to(*si_unit("second")) && lower_case(name.text).find("stim") != std::string::npos)
      time_unit_ = unit;
  }

  std::optional<Unit> read_properties() {
    std::optional<Unit> unit;
    while (tokens_.accept(",") && !tokens_.is(")")) {
      const std::string key = tokens_.expect(Kind::Name, "a property such as unit").text;
      tokens_.expect("=");
      if (tokens_.peek().kind != Kind::Text) {
        expression();
      } else if (const std::string text = tokens_.next().text; key == "unit" && !text.empty()) {
        unit = mmt::parse_unit(replace_all(text, "**", "^")).value_or(Unit{1, 0, {{text, 1}}});
      }
    }
    tokens_.expect(")");
    return unit;
  }

  void link_derivatives() {
    for (std::size_t v = 0; v < source_.variables.size(); ++v) {
      Variable& state = source_.variables[v];
      const auto derivative = state.is_state ? names_.find_defined("d" + state.name + "_dt") : std::nullopt;
      if (!derivative) continue;
      state.definition = std::exchange(source_.variables[*derivative].definition, source_.rate_of(v).id());
      state.where = source_.variables[*derivative].where;
    }
  }

  infix::Tokens tokens_;
  ModelSource source_;
  infix::FlatNames names_{source_};
  std::optional<Unit> time_unit_;
  std::vector<std::string> headings_{"component", "expressions", "comment"};
};

}  // namespace

ModelSource read_gotran(std::string_view text, const std::string& file) { return Reader(text, file).run(); }

}  // namespace dtcrit
