#include "lib/model/easyml/reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "lib/model/arithmetic.hpp"
#include "lib/model/infix/expression.hpp"
#include "lib/model/infix/flat_names.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using infix::Token;
using Kind = Token::Kind;

constexpr auto easyml_methods = std::to_array<std::pair<std::string_view, Method>>({
    {"fe", Method::ForwardEuler},
    {"rush_larsen", Method::RushLarsen},
    {"rk2", Method::Midpoint},
    {"rk4", Method::RungeKutta4},
    {"sundnes", Method::ExponentialMidpoint},
    {"markov_be", Method::BackwardEuler},
    {"rosenbrock", Method::Rosenbrock},
    {"cvode", Method::Cvode},
});

struct Assignment {
  NodeId value;
  std::size_t line;
};
using Assignments = std::map<std::string, Assignment>;

/// The file, or one branch of an if.
struct Scope {
  Assignments own{};
  const Scope* outer = nullptr;

  [[nodiscard]] const Assignment* find(const std::string& name) const {
    const auto found = own.find(name);
    return found != own.end() ? &found->second : outer != nullptr ? outer->find(name) : nullptr;
  }
};

class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : tokens_(text, file, infix::Dialect::C) {
    source_.file = file;
  }

  ModelSource run() {
    Scope whole;
    while (tokens_.peek().kind != Kind::End) read_statement(whole, 0);
    Assignments& assignments = whole.own;
    assignments.merge(flag_values_);
    for (const auto& [name, assignment] : assignments) {
      Variable& variable = source_.variables[names_.declare(name, assignment.line)];
      variable.definition = assignment.value;
      variable.where.line = assignment.line;
    }
    define_potential();
    for (const auto& [name, assignment] : assignments) define_state_of(name, assignment.line);
    set_initial_values();
    apply_methods();
    refuse_stored_values();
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

  void read_statement(Scope& into, std::size_t depth) {
    if (depth > limits::nesting_depth)
      throw InputError(tokens_.where(),
                       fmt::format("blocks are nested deeper than the limit of {}", limits::nesting_depth));
    if (tokens_.accept(";")) return;
    if (tokens_.accept(".")) return read_marker();
    if (tokens_.accept("if")) {
      for (const auto& [name, assignment] : read_branches(into, depth)) into.own.insert_or_assign(name, assignment);
      return;
    }
    if (tokens_.accept("group")) return read_group(into, depth);
    const Token& name = tokens_.expect(Kind::Name, "a name");
    subjects_ = {name.text};
    if (tokens_.accept("=")) {
      if (!into.own.try_emplace(name.text, Assignment{expression().id(), name.line}).second)
        throw InputError({source_.file, name.line}, fmt::format("'{}' is defined twice", name.text));
    } else if (const std::string symbol = tokens_.peek().text;
               symbol.size() == 2 && symbol[1] == '=' && into.find(name.text) != nullptr &&
               std::string_view("+-*/").find(symbol[0]) != std::string_view::npos) {
      tokens_.next();
      const Op op = symbol[0] == '+'   ? Op::Add
                    : symbol[0] == '-' ? Op::Subtract
                    : symbol[0] == '*' ? Op::Multiply
                                       : Op::Divide;
      NodeId& value = into.own.try_emplace(name.text, *into.find(name.text)).first->second.value;
      value = binary(op, source_.graph.at(value), expression()).id();
    }
    if (!tokens_.is(".")) tokens_.expect(";");
  }

  void read_group(Scope& into, std::size_t depth) {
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

  Assignments read_block(const Scope& outer, std::size_t depth) {
    Scope block{{}, &outer};
    const bool has_braces = tokens_.accept("{");
    if (!has_braces) read_statement(block, depth + 1);
    while (has_braces && !tokens_.accept("}")) read_statement(block, depth + 1);
    return block.own;
  }

  /// After "if" or "elif". A name that one branch leaves out keeps its earlier value there, or is undefined.
  Assignments read_branches(const Scope& outer, std::size_t depth) {
    tokens_.expect("(");
    const Expr condition = expression();
    tokens_.expect(")");
    const Assignments first = read_block(outer, depth);
    const Assignments second = tokens_.accept("elif")   ? read_branches(outer, depth + 1)
                               : tokens_.accept("else") ? read_block(outer, depth)
                                                        : Assignments{};
    Assignments both = first;
    both.insert(second.begin(), second.end());
    for (auto& entry : both) {
      const auto value_in = [&](const Assignments& branch) {
        const Assignment* known = branch.contains(entry.first) ? &branch.at(entry.first) : outer.find(entry.first);
        return known != nullptr ? source_.graph.at(known->value) : source_.graph.constant(std::nan(""));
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
    else if (marker == "flag")
      number_flags(argument, where.line);
    else if (marker == "lb" || marker == "ub" || marker.starts_with("bound"))
      read_bounds(marker, argument);
    else if (std::ranges::count(words("nodal external param trace units method regional store"), marker) == 0)
      ignored_.insert("the marker ." + marker + "() is");
    for (const std::string& name : subjects_) {
      if (marker == "external") externals_[argument.empty() ? name : argument] = name;
      if (marker == "store") stored_[name] = where.line;
      if (marker != "method") continue;
      const auto* method = std::ranges::find(easyml_methods, argument, &std::pair<std::string_view, Method>::first);
      if (method == easyml_methods.end())
        throw InputError(where, fmt::format("'{}' is not a method of openCARP's", argument));
      methods_[name] = method->second;
    }
  }

  void number_flags(const std::string& list, std::size_t line) {
    double number = 0;
    for (const std::string& name : split(list, ',')) {
      if (!name.empty()) flag_values_.try_emplace(name, Assignment{source_.graph.constant(number++).id(), line});
    }
  }

  void read_bounds(const std::string& marker, const std::string& argument) {
    const std::vector<std::string> ends =
        marker == "lb" || marker == "ub" ? std::vector{argument} : split(argument, ',');
    try {
      const double low = infix::evaluate_constant(ends.at(0));
      const double high = infix::evaluate_constant(ends.at(marker.starts_with("bound") ? 1 : 0));
      for (const std::string& name : subjects_) {
        if (marker != "ub") clamps_[name].low = low;
        if (marker != "lb") clamps_[name].high = high;
      }
    } catch (const std::exception&) {
      leave_unfollowed(fmt::format("the bound .{}({}), which is no number", marker, argument));
    }
  }

  void leave_unfollowed(const std::string& what) {
    source_.unfollowed_methods.push_back(what);
    source_.warnings.push_back(fmt::format("{}: {}, is ignored", source_.file, what));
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

  Variable* state_named(const std::string& name) {
    const auto index = names_.find(name);
    return index && source_.variables[*index].is_state && index != source_.potential ? &source_.variables[*index]
                                                                                     : nullptr;
  }

  void apply_methods() {
    for (const auto& [name, method] : methods_) {
      Variable* const state = state_named(name);
      if (state == nullptr) continue;
      state->method = method;
      // That is the nearest that a scheme can do which takes no methods.
      state->exponential =
          method != Method::ForwardEuler && method != Method::Midpoint && method != Method::RungeKutta4;
    }
    for (const auto& [name, clamp] : clamps_) {
      if (Variable* const state = state_named(name); state != nullptr && clamp.low < clamp.high)
        state->clamp = clamp;
      else
        leave_unfollowed(fmt::format("the bound on {}, which {}", name, state != nullptr ? "is empty" : "is no state"));
    }
  }

  /// A stored value that enters its own equation is carried from step to step, by no differential equation.
  void refuse_stored_values() const {
    for (const auto& [name, line] : stored_) {
      const std::optional<std::size_t> stored = names_.find_defined(name);
      if (!stored || source_.variables[*stored].is_state) continue;
      std::set<std::size_t> seen;
      for (std::vector open{*stored}; !open.empty();) {
        const Variable& variable = source_.variables[open.back()];
        open.pop_back();
        if (variable.is_state || !variable.definition) continue;
        for (const std::size_t input : inputs_of(source_.graph, *variable.definition)) {
          if (seen.insert(ModelSource::variable_of(input)).second) open.push_back(ModelSource::variable_of(input));
        }
      }
      if (seen.contains(*stored))
        throw InputError(
            {source_.file, line},
            fmt::format("'{}' remembers its value from step to step by .store(), so the model is no system of "
                        "differential equations",
                        name));
    }
  }

  infix::Tokens tokens_;
  ModelSource source_;
  infix::FlatNames names_{source_};
  std::vector<std::string> subjects_;
  std::map<std::string, std::string> externals_;  ///< the model's own name for each of the simulator's
  std::map<std::string, Method> methods_;
  std::map<std::string, Clamp> clamps_;
  std::map<std::string, std::size_t> stored_;  ///< with the line of the marker
  Assignments flag_values_;
  std::map<std::size_t, NodeId> steady_;
  std::set<std::string> ignored_;
};

}  // namespace

ModelSource read_easyml(std::string_view text, const std::string& file) { return Reader(text, file).run(); }

}  // namespace dtcrit
