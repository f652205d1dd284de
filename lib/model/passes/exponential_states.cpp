#include "lib/model/passes/exponential_states.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/builtin.hpp"
#include "lib/model/passes/derivative.hpp"

namespace dtcrit {

namespace {

/// Whether an expression uses no state but the potential and `own`.
bool depends_on_potential_alone(const Model& model, NodeId root, std::size_t own) {
  return std::ranges::all_of(inputs_of(model.graph, root), [&](std::size_t input) {
    return input == own || input == model.potential || input >= model.states.size();
  });
}

/// Myokit 1.41, myokit/lib/hh.py: the equation must be written (inf - x) / tau or alpha * (1 - x) - beta * x, with
/// named variables that depend on no state but the potential.
class MyokitRule {
 public:
  MyokitRule(const ModelSource& source, const InlinedModel& inlined)
      : source_(source), graph_(source.graph), inlined_(inlined) {}

  [[nodiscard]] bool accepts(std::size_t variable) const {
    const std::optional<NodeId>& definition = source_.variables[variable].definition;
    if (!definition || source_.variables[variable].has_number_with_unit) return false;
    const Node top = graph_[*definition];
    const Node first = graph_[top.operands[0]];
    if (top.op == Op::Divide)
      return first.op == Op::Subtract && is_coefficient(first.operands[0]) && names(first.operands[1], variable) &&
             is_coefficient(top.operands[1]);
    const auto is_closed_share = [&](NodeId id) {
      return graph_[id].op == Op::Subtract && graph_.constant_value(graph_[id].operands[0]) == 1.0 &&
             names(graph_[id].operands[1], variable);
    };
    return top.op == Op::Subtract && is_coefficient_times(top.operands[0], is_closed_share) &&
           is_coefficient_times(top.operands[1], [&](NodeId id) { return names(id, variable); });
  }

 private:
  [[nodiscard]] std::optional<std::size_t> variable_at(NodeId id) const {
    const Node node = graph_[id];
    if (node.op != Op::Input || ModelSource::is_rate(node.input())) return std::nullopt;
    return ModelSource::variable_of(node.input());
  }

  [[nodiscard]] bool names(NodeId id, std::size_t variable) const {
    return variable_at(id) && source_.owner(*variable_at(id)) == variable;
  }

  [[nodiscard]] bool is_coefficient(NodeId id) const {
    const auto variable = variable_at(id);
    if (!variable || source_.variables[source_.owner(*variable)].is_state || !inlined_.values[*variable]) return false;
    return depends_on_potential_alone(inlined_.model, *inlined_.values[*variable], inlined_.model.potential);
  }

  template <class Test>
  [[nodiscard]] bool is_coefficient_times(NodeId id, Test is_other) const {
    const Node node = graph_[id];
    const NodeId a = node.operands[0];
    const NodeId b = node.operands[1];
    return node.op == Op::Multiply && ((is_coefficient(a) && is_other(b)) || (is_coefficient(b) && is_other(a)));
  }

  const ModelSource& source_;
  const Graph& graph_;
  const InlinedModel& inlined_;
};

}  // namespace

void choose_exponential_states(const ModelSource& source, InlinedModel& inlined, const ModelOptions& options) {
  std::vector<State>& states = inlined.model.states;
  const std::vector<std::size_t>& variables = inlined.state_variables;
  // Only a file's own simulator acts on its methods.
  for (std::size_t i = 0; options.gate_rule == GateRule::Gates && i < states.size(); ++i) {
    states[i].clamp = source.variables[variables[i]].clamp;
    if (!options.gates) states[i].method = source.variables[variables[i]].method;
  }
  if (options.gates) {
    for (State& state : states) state.exponential = false;
    for (const std::string& name : *options.gates) {
      const auto found = std::ranges::find(variables, source.owner(source.find(name)));
      const auto index = static_cast<std::size_t>(found - variables.begin());
      if (found == variables.end() || index == inlined.model.potential)
        throw InputError({source.file}, fmt::format("--gates: {} is {}", name,
                                                    found == variables.end() ? "no state" : "the potential"));
      states[index].exponential = true;
    }
    return;
  }
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (options.gate_rule == GateRule::Gates) {
      states[i].exponential = source.variables[variables[i]].exponential;
    } else if (is_builtin_model(source.file)) {
      // The user's file for this model is not at hand, and is taken to write every gate in one of those forms.
      states[i].exponential =
          states[i].role == Role::Gate && depends_on_potential_alone(inlined.model, states[i].derivative, i);
    } else {
      states[i].exponential = i != inlined.model.potential && MyokitRule(source, inlined).accepts(variables[i]);
    }
    const std::string own_name = states[i].name.substr(states[i].name.rfind('.') + 1);
    if (i != inlined.model.potential && std::ranges::count(options.also_exponential, own_name) > 0)
      states[i].exponential = true;
    if (std::ranges::count(options.never_exponential, own_name) > 0) states[i].exponential = false;
  }
}

}  // namespace dtcrit
