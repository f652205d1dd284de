#include "lib/model/easyml/reader.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "lib/model/arithmetic.hpp"
#include "lib/model/infix/expression.hpp"
#include "lib/model/infix/flat_names.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using infix::Token;
using Kind = Token::Kind;

struct Method {
  std::string_view name;
  bool is_exponential;
  std::string_view stand_in;  ///< empty if dtcrit runs the method itself
};

constexpr std::string_view exponential_stand_in =
    "an exponential step in each state's own rate is assumed, which is less stable where states exchange quickly";
constexpr auto methods = std::to_array<Method>({
    {"fe", false, ""},
    {"rush_larsen", true, ""},
    {"rk2", false, "forward Euler is assumed, which has the same real stability limit"},
    {"rk4", false, "forward Euler is assumed, whose limit is 28% lower"},
    {"sundnes", true, "first-order Rush-Larsen is assumed"},
    {"markov_be", true, exponential_stand_in},
    {"rosenbrock", true, exponential_stand_in},
    {"cvode", true, exponential_stand_in},
});

constexpr const char* state_bounds = "bounds on states are";

struct Assignment {
  NodeId value;
  std::size_t line;
};
using Assignments = std::map<std::string, Assignment>;

class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : tokens_(text, file, infix::Dialect::C) {
    source_.file = file;
  }

  ModelSource run() {
    Assignments assignments;
    while (tokens_.peek().kind != Kind::End) read_statement(assignments, 0);
    for (const auto& [name, assignment] : assignments) {
      Variable& variable = source_.variables[names_.declare(name, assignment.line)];
      variable.definition = assignment.value;
      variable.where.line = assignment.line;
    }
    define_potential();
    for (const auto& [name, assignment] : assignments) define_state_of(name, assignment.line);
    set_initial_values();
    apply_methods();
    if (const auto dt = names_.find("dt"); dt && !names_.find_defined("dt"))
      throw InputError(
          source_.variables[*dt].where,
          "the model uses the time-step dt in its equations, so it is no system of differential equations");
    names_.bind_time({"t"}, true);
    names_.require_defined();
    if (!ignored_.empty())
      source_.warnings.push_back(fmt::format("{}: {} ignored: the equations are solved as written", source_.file,
                                             join({ignored_.begin(), ignored_.end()}, " and ")));
    return std::move(source_);
  }

 private:
  Expr expression() {
    return infix::parse_expression(tokens_, source_.graph, [&](const Token& name) {
      return source_.value_of(names_.declare(name.text, name.line));
    });
  }

  void read_statement(Assignments& into, std::size_t depth) {
    if (depth > limits::nesting_depth)
      throw InputError(tokens_.where(),
                       fmt::format("blocks are nested deeper than the limit of {}", limits::nesting_depth));
    if (tokens_.accept(";")) return;
    if (tokens_.accept(".")) return read_marker();
    if (tokens_.accept("if")) return merge(into, read_branches(depth));
    if (tokens_.accept("group")) return read_group(into, depth);
    const Token& name = tokens_.expect(Kind::Name, "a name");
    subjects_ = {name.text};
    if (tokens_.accept("=")) {
      merge(into, {{name.text, {expression().id(), name.line}}});
    } else if (const std::string symbol = tokens_.peek().text;
               symbol.size() == 2 && symbol[1] == '=' && into.contains(name.text) &&
               std::string_view("+-*/").find(symbol[0]) != std::string_view::npos) {
      tokens_.next();
      const Op op = symbol[0] == '+'   ? Op::Add
                    : symbol[0] == '-' ? Op::Subtract
                    : symbol[0] == '*' ? Op::Multiply
                                       : Op::Divide;
      NodeId& value = into.at(name.text).value;
      value = binary(op, source_.graph.at(value), expression()).id();
    }
    if (!tokens_.is(".")) tokens_.expect(";");
  }

  void merge(Assignments& into, const Assignments& more) const {
    for (const auto& [name, assignment] : more) {
      if (!into.try_emplace(name, assignment).second)
        throw InputError({source_.file, assignment.line}, fmt::format("'{}' is defined twice", name));
    }
  }

  void read_group(Assignments& into, std::size_t depth) {
    std::vector<std::string> members;
    tokens_.expect("{");
    while (!tokens_.accept("}")) {
      read_statement(into, depth + 1);
      members.insert(members.end(), subjects_.begin(), subjects_.end());
      if (members.size() > limits::operations) throw InputError(tokens_.where(), "this group is too large");
    }
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    subjects_ = members;
  }

  Assignments read_block(std::size_t depth) {
    Assignments block;
    const bool has_braces = tokens_.accept("{");
    if (!has_braces) read_statement(block, depth + 1);
    while (has_braces && !tokens_.accept("}")) read_statement(block, depth + 1);
    return block;
  }

  /// After "if" or "elif". A name that one branch leaves out is undefined there.
  Assignments read_branches(std::size_t depth) {
    tokens_.expect("(");
    const Expr condition = expression();
    tokens_.expect(")");
    const Assignments first = read_block(depth);
    const Assignments second = tokens_.accept("elif")   ? read_branches(depth + 1)
                               : tokens_.accept("else") ? read_block(depth)
                                                        : Assignments{};
    Assignments both = first;
    both.insert(second.begin(), second.end());
    for (auto& entry : both) {
      const auto value_in = [&](const Assignments& branch) {
        return branch.contains(entry.first) ? source_.graph.at(branch.at(entry.first).value)
                                            : source_.graph.constant(std::nan(""));
      };
      entry.second.value = select(condition, value_in(first), value_in(second)).id();
    }
    return both;
  }

  /// A marker applies to the statement or the group before it.
  void read_marker() {
    const Location where = tokens_.where();
    const std::string marker = tokens_.expect(Kind::Name, "a marker such as nodal").text;
    tokens_.expect("(");
    const std::string argument = tokens_.skip_arguments();
    if (marker == "lookup")
      ignored_.insert("lookup tables are");
    else if (marker.starts_with("bound"))
      ignored_.insert(state_bounds);
    else if (std::ranges::count(words("nodal external param trace units method regional store flag"), marker) == 0)
      ignored_.insert("the marker ." + marker + "() is");
    for (const std::string& name : subjects_) {
      if (marker == "external") externals_[argument.empty() ? name : argument] = name;
      if (marker != "method") continue;
      const auto* method = std::ranges::find(methods, argument, &Method::name);
      if (method == methods.end()) throw InputError(where, fmt::format("'{}' is not a method of openCARP's", argument));
      methods_[name] = method;
    }
  }

  void define_potential() {
    const auto external = [&](const char* name) { return externals_.contains(name) ? externals_[name] : name; };
    const auto current = names_.find_defined(external("Iion"));
    if (!current) throw InputError({source_.file}, "is not a cell model: it does not define Iion");
    const std::string name = externals_.contains("Vm") || !names_.find("V") ? external("Vm") : "V";
    if (names_.find_defined(name))
      throw InputError({source_.file},
                       fmt::format("the potential {} comes from the simulator, and cannot be defined here", name));
    const std::size_t line = source_.variables[*current].where.line;
    source_.potential = make_state(name, -source_.value_of(*current), false, line);
    source_.variables[*source_.potential].unit = si_unit("volt")->scaled(1e-3);
  }

  std::size_t make_state(const std::string& name, Expr derivative, bool is_exponential, std::size_t line) {
    const std::size_t index = names_.declare(name, line);
    Variable& state = source_.variables[index];
    state.is_state = true;
    state.definition = derivative.id();
    state.exponential = is_exponential;
    state.where.line = line;
    return index;
  }

  /// diff_X or d_X_dt makes X a state. So does a pair of rates, or a steady value with a time constant, if X is
  /// used and not otherwise defined.
  void define_state_of(const std::string& name, std::size_t line) {
    const auto value = [&](const std::string& other) { return source_.value_of(*names_.find(other)); };
    const auto is_free = [&](const std::string& state) {
      return !names_.find_defined(state) && !names_.find_defined("diff_" + state) &&
             !names_.find_defined("d_" + state + "_dt");
    };
    const std::string rest = name.substr(name.find('_') + 1);
    if (name.starts_with("diff_") && !names_.find_defined(rest) && (names_.find(rest) || names_.find(rest + "_init"))) {
      make_state(rest, value(name), false, line);
    } else if (const std::string state = rest.substr(0, rest.size() - 3);
               name.starts_with("d_") && rest.ends_with("_dt") && !names_.find_defined(state)) {
      make_state(state, value(name), false, line);
    } else if (!names_.find(rest) || !is_free(rest)) {
      return;
    } else if (name.starts_with("tau_") && names_.find_defined(rest + "_inf")) {
      steady_[make_state(rest, (value(rest + "_inf") - value(rest)) / value(name), true, line)] =
          value(rest + "_inf").id();
    } else if (const std::string beta = (name.starts_with("a_") ? "b_" : "beta_") + rest;
               (name.starts_with("a_") || name.starts_with("alpha_")) && names_.find_defined(beta)) {
      steady_[make_state(rest, value(name) * (1 - value(rest)) - value(beta) * value(rest), true, line)] =
          (value(name) / (value(name) + value(beta))).id();
    }
  }

  /// A gate with no initial value starts at its steady value.
  void set_initial_values() {
    for (std::size_t v = 0; v < source_.variables.size(); ++v) {
      Variable& state = source_.variables[v];
      if (!state.is_state) continue;
      if (const auto initial = names_.find_defined(state.name + "_init"))
        state.initial = source_.value_of(*initial).id();
      else if (steady_.contains(v))
        state.initial = steady_[v];
    }
  }

  void apply_methods() {
    std::map<const Method*, std::vector<std::string>> replaced;
    for (const auto& [name, method] : methods_) {
      const auto state = names_.find(name);
      if (!state || !source_.variables[*state].is_state || state == source_.potential) continue;
      source_.variables[*state].exponential = method->is_exponential;
      if (!method->stand_in.empty()) replaced[method].push_back(name);
    }
    if (ignored_.contains(state_bounds)) source_.unfollowed_methods.emplace_back("bounds on states");
    for (const auto& [method, states] : replaced) {
      source_.unfollowed_methods.push_back(fmt::format("the method {}", method->name));
      source_.warnings.push_back(fmt::format("{}: dtcrit cannot run the method {} of {}; in the Rush-Larsen schemes {}",
                                             source_.file, method->name, join(states, ", "), method->stand_in));
    }
  }

  infix::Tokens tokens_;
  ModelSource source_;
  infix::FlatNames names_{source_};
  std::vector<std::string> subjects_;
  std::map<std::string, std::string> externals_;  ///< the model's own name for each of the simulator's
  std::map<std::string, const Method*> methods_;
  std::map<std::size_t, NodeId> steady_;
  std::set<std::string> ignored_;
};

}  // namespace

ModelSource read_easyml(std::string_view text, const std::string& file) { return Reader(text, file).run(); }

}  // namespace dtcrit
