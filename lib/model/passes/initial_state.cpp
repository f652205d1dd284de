#include "lib/model/passes/initial_state.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/model/interpreter.hpp"

namespace dtcrit {
namespace {

/// Exponentials saturate, so an overflow shows as an absurd size rather than as infinity.
bool is_sound(double value) { return std::abs(value) < 1e100; }

[[noreturn]] void refuse(const ModelSource& source, const InlinedModel& inlined, std::size_t state,
                         const std::vector<double>& inputs) {
  const Graph& graph = inlined.model.graph;
  const NodeId derivative = inlined.model.states[state].derivative;
  const std::vector<NodeId> used = graph.reachable({&derivative, 1});
  const std::vector<double> values = Interpreter(graph, used)(inputs);
  const Variable* culprit = &source.variables[inlined.state_variables[state]];
  std::string subject = "its derivative";
  double value = values.back();
  // From the last to the first, so that the earliest unsound variable remains.
  for (std::size_t k = used.size(); k-- > 0;) {
    if (is_sound(values[k])) continue;
    for (std::size_t v = 0; v < source.variables.size(); ++v) {
      if (inlined.values[v] != used[k] || source.variables[v].alias_of) continue;
      culprit = &source.variables[v];
      subject = culprit->name;
      value = values[k];
    }
  }
  throw InputError(
      culprit->where,
      fmt::format("the equation of {} cannot be evaluated at the initial state: {} {}",
                  inlined.model.states[state].name, subject,
                  std::isnan(value) ? "is not a number (0/0, a negative logarithm, or no piece of a piecewise applies)"
                                    : "overflows"));
}

}  // namespace

std::vector<double> check_initial_state(const ModelSource& source, const InlinedModel& inlined) {
  const Model& model = inlined.model;
  std::vector<double> inputs(model.parameter_input(model.free_parameters.size()));
  // A default may be computed from other free parameters, so each round settles one more level.
  const Interpreter defaults(model.graph, inlined.parameter_defaults);
  for (std::size_t round = 0; round < model.free_parameters.size(); ++round) {
    const std::vector<double> values = defaults(inputs);
    for (std::size_t p = 0; p < values.size(); ++p) inputs[model.parameter_input(p)] = values[p];
  }
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    inputs[i] = Interpreter(model.graph, {&model.states[i].initial, 1})(inputs)[0];
    if (!is_sound(inputs[i]))
      throw InputError(source.variables[inlined.state_variables[i]].where,
                       fmt::format("the initial value of {} is not a finite number", model.states[i].name));
  }
  const std::vector<double> derivatives = Interpreter(model.graph, model.derivatives())(inputs);
  for (std::size_t i = 0; i < derivatives.size(); ++i) {
    if (!is_sound(derivatives[i])) refuse(source, inlined, i, inputs);
  }
  return inputs;
}

}  // namespace dtcrit
