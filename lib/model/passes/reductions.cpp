#include "lib/model/passes/reductions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/scaling.hpp"
#include "lib/support/limits.hpp"

namespace dtcrit {

namespace {

/// Writes out the variables that depend on one state, and leaves the others as names.
class Expansion {
 public:
  Expansion(ModelSource& source, std::size_t state) : source_(source), state_(state) {}

  Expr of(NodeId root, std::size_t depth = 0) {
    if (depth > limits::nesting_depth)
      throw InputError(source_.variables[state_].where,
                       "its equation lies in a loop, or in too long a chain of definitions");
    std::map<std::size_t, NodeId> values;
    for (const std::size_t input : inputs_of(source_.graph, root)) values[input] = of_input(input, depth + 1);
    return source_.graph.copy(source_.graph, root, [&](std::size_t input) { return source_.graph.at(values[input]); });
  }

 private:
  NodeId of_input(std::size_t input, std::size_t depth) {
    if (const auto known = known_.find(input); known != known_.end()) return known->second;
    const Variable& variable = source_.variables[ModelSource::variable_of(input)];
    std::optional<Expr> written;
    if (ModelSource::is_rate(input) && variable.alias_of)
      written =
          source_.rate_of(*variable.alias_of) *
          (source_.variables[*variable.alias_of].unit.value_or(Unit{}).factor / variable.unit.value_or(Unit{}).factor);
    else if (variable.definition && ModelSource::is_rate(input) == variable.is_state)
      written = source_.graph.at(*variable.definition);
    NodeId value = source_.graph.input(input).id();
    if (written) {
      const NodeId expanded = of(written->id(), depth).id();
      if (std::ranges::count(inputs_of(source_.graph, expanded), 2 * state_) > 0) value = expanded;
    }
    return known_[input] = value;
  }

  ModelSource& source_;
  std::size_t state_;
  std::map<std::size_t, NodeId> known_;
};

/// With the sign carried inwards, so that a rate reads as it would be written.
Expr negative_of(Expr value, std::size_t depth = 0) {
  const auto inner = [&](std::size_t operand) { return negative_of(value.operand(operand), depth + 1); };
  switch (depth < 8 ? value.op() : Op::Input) {
    case Op::Negate: return value.operand(0);
    case Op::Add: return inner(0) + inner(1);
    case Op::Subtract: return inner(0) + value.operand(1);
    case Op::Multiply:
      return value.operand(1).op() == Op::Negate ? value.operand(0) * inner(1) : inner(0) * value.operand(1);
    case Op::Divide: return inner(0) / value.operand(1);
    default: return -value;
  }
}

std::size_t state_named(const ModelSource& source, const std::string& name, std::string_view option) {
  const std::size_t state = source.owner(source.find(name));
  const Variable& variable = source.variables[state];
  if (!variable.is_state || !variable.definition || state == source.potential)
    throw InputError(variable.where, fmt::format("{}: {} is {}", option, variable.name,
                                                 state == source.potential ? "the potential" : "no state"));
  return state;
}

/// Minus the slope of the state's equation in that state: one over its time constant.
Expr relaxation_rate(ModelSource& source, std::size_t state, Expr equation, std::string_view option) {
  const Expr rate = negative_of(source.graph.at(differentiate(source.graph, equation.id(), 2 * state)));
  if (rate.is(0))
    throw InputError(source.variables[state].where,
                     fmt::format("{}: the equation of {} does not depend on it, so it does not relax", option,
                                 source.variables[state].name));
  return rate;
}

void hold_at_steady_value(ModelSource& source, std::size_t state) {
  Graph& graph = source.graph;
  Variable& variable = source.variables[state];
  const Expr equation = Expansion(source, state).of(variable.definition.value_or(0));
  const Expr rate = relaxation_rate(source, state, equation, "--steady-state");
  if (!is_globally_affine(graph, equation.id(), 2 * state))
    throw InputError(
        variable.where,
        fmt::format(
            "--steady-state: the equation of {} is not linear in it, so its steady value has no formula; try --min-tau",
            variable.name));
  const auto at_zero = [&](NodeId root) {
    return graph.copy(graph, root,
                      [&](std::size_t input) { return input == 2 * state ? graph.constant(0) : graph.input(input); });
  };
  const std::optional<NodeId> distance = distance_to_steady(graph, equation.id(), 2 * state);
  const bool is_written_so = distance && graph.constant_value(differentiate(graph, *distance, 2 * state)) == -1.0;
  variable.definition = (is_written_so ? at_zero(*distance) : at_zero(equation.id()) / at_zero(rate.id())).id();
  variable.is_state = false;
  variable.initial.reset();
  const auto without_its_slope = [&](std::size_t input) {
    return ModelSource::is_rate(input) && source.owner(ModelSource::variable_of(input)) == state ? graph.constant(0)
                                                                                                 : graph.input(input);
  };
  for (Variable& other : source.variables) {
    if (other.definition) other.definition = graph.copy(graph, *other.definition, without_its_slope).id();
  }
}

void floor_time_constant(ModelSource& source, std::size_t state, double least) {
  std::optional<NodeId>& definition = source.variables[state].definition;
  const Expr equation = source.graph.at(definition.value_or(0));
  const Expr excess = least / time_unit_of(source) *
                      relaxation_rate(source, state, Expansion(source, state).of(equation.id()), "--min-tau");
  definition = (equation / select(excess > 1, excess, 1)).id();
}

}  // namespace

ModelSource with_reductions(ModelSource source, const ModelOptions& options) {
  for (const std::string& name : options.steady_states) {
    const std::size_t state = state_named(source, name, "--steady-state");
    for (const auto& [given, value] : options.values) {
      if (source.owner(source.find(given)) == state)
        throw InputError(
            fmt::format("--set {}: that state is held at its steady value, and has no initial one", given));
    }
    hold_at_steady_value(source, state);
  }
  for (const auto& [name, least] : options.least_time_constants)
    floor_time_constant(source, state_named(source, name, "--min-tau"), least);
  return source;
}

}  // namespace dtcrit
