#include "lib/model/observed.hpp"

#include "lib/model/passes/inlining.hpp"
#include "lib/model/passes/reductions.hpp"
#include "lib/model/passes/singularities.hpp"

namespace dtcrit {

ObservedVariables::ObservedVariables(const Model& model, const ModelSource* source, const ModelOptions& options,
                                     const std::vector<std::string>& names)
    : time_unit_ms_(model.time_unit_ms) {
  const auto add_state = [&](const std::string& name) {
    const std::size_t state = model.find_state(name);
    states_.emplace_back(state, model.states[state].scale);
    return state;
  };
  std::vector<NodeId> roots;
  if (source == nullptr) {
    Graph graph;
    for (const std::string& name : names) {
      roots.push_back(graph.input(roots.size()).id());
      names_.push_back(model.states[add_state(name)].name);
    }
    values_ = Interpreter(graph, roots);
    return;
  }
  const ModelSource reduced = with_reductions(*source, options);
  std::vector<std::size_t> variables;
  for (const std::string& name : names)
    names_.push_back(reduced.variables[variables.emplace_back(reduced.find(name))].name);
  InlinedModel inlined = inline_variables(reduced, options, variables);
  for (const State& state : inlined.model.states) add_state(state.name);
  for (const std::size_t variable : variables) roots.push_back(inlined.values[variable].value_or(0));
  values_ = Interpreter(inlined.model.graph, remove_singularities(inlined.model.graph, roots));
}

std::vector<double> ObservedVariables::operator()(std::span<const double> state, double time, bool paced) const {
  std::vector<double> inputs;
  inputs.reserve(states_.size() + 2);
  for (const auto& [index, scale] : states_) inputs.push_back(state[index] / scale);
  inputs.insert(inputs.end(), {time / time_unit_ms_, paced ? 1.0 : 0.0});
  return values_(inputs);
}

}  // namespace dtcrit
