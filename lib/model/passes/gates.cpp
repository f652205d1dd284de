#include "lib/model/passes/gates.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/interpreter.hpp"
#include "lib/model/passes/derivative.hpp"

namespace dtcrit {
namespace {

class GateTest {
 public:
  GateTest(Model& model, const std::vector<double>& inputs) : model_(model), graph_(model.graph), inputs_(inputs) {
    for (std::size_t i = 0; i < model.states.size(); ++i) affine_.push_back(is_affine(graph_, derivative(i), i));
  }

  bool is_gate(std::size_t state, bool has_dimensions) {
    const NodeId rate = differentiate(graph_, derivative(state), state);
    if (state == model_.potential || !affine_[state] || graph_.constant_value(rate) == 0.0) return false;
    std::vector<std::size_t> drivers = inputs_of(graph_, derivative(state));
    std::erase_if(drivers, [&](std::size_t input) { return input == state || input >= model_.states.size(); });
    if (drivers == std::vector{model_.potential}) {
      // With a constant rate and a linear drive it is a recovery variable, as in FitzHugh-Nagumo.
      return !is_globally_affine(graph_, derivative(state), model_.potential) ||
             graph_.depends_on(0, model_.states.size())[rate];
    }
    const bool fed_by_a_pool = std::any_of(drivers.begin(), drivers.end(), [&](std::size_t driver) {
      return driver != model_.potential && affine_[driver] && is_globally_affine(graph_, derivative(state), driver);
    });
    return !has_dimensions && !fed_by_a_pool && !shares_a_flux(state) && settles_in_unit_interval(state, rate);
  }

 private:
  [[nodiscard]] NodeId derivative(std::size_t state) const { return model_.states[state].derivative; }

  /// A buffer's binding term, which involves it and the ion, appears again in the ion's equation.
  [[nodiscard]] bool shares_a_flux(std::size_t state) const {
    std::vector<NodeId> others = model_.derivatives();
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(state));
    const std::vector<NodeId> elsewhere = graph_.reachable(others);
    const std::vector<bool> own = graph_.depends_on(state, state + 1);
    const std::vector<bool> earlier = graph_.depends_on(0, state);
    const std::vector<bool> later = graph_.depends_on(state + 1, model_.states.size());
    const std::vector<NodeId> terms = graph_.reachable(std::array{derivative(state)});
    return std::any_of(terms.begin(), terms.end(), [&](NodeId id) {
      return own[id] && (earlier[id] || later[id]) && !is_condition(graph_[id].op) &&
             std::binary_search(elsewhere.begin(), elsewhere.end(), id);
    });
  }

  /// Fitted steady states stray a little outside [0, 1]: ten Tusscher's fCa reaches 1.01.
  [[nodiscard]] bool settles_in_unit_interval(std::size_t state, NodeId rate) const {
    const std::vector<double> values = Interpreter(graph_, std::array{derivative(state), rate})(inputs_);
    if (values[1] == 0) return values[0] == 0;
    const double steady = inputs_[state] - values[0] / values[1];
    return values[1] < 0 && steady > -0.1 && steady < 1.1;
  }

  Model& model_;
  Graph& graph_;
  const std::vector<double>& inputs_;
  std::vector<bool> affine_;
};

}  // namespace

void mark_gates(const ModelSource& source, InlinedModel& inlined, const std::vector<double>& inputs) {
  Model& model = inlined.model;
  GateTest test(model, inputs);
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const Variable& variable = source.variables[inlined.state_variables[i]];
    if (!test.is_gate(i, variable.unit && !variable.unit->is_dimensionless())) continue;
    model.states[i].role = Role::Gate;
    if (inputs[i] < -0.02 || inputs[i] > 1.02) {
      model.warnings.push_back(fmt::format("{}: the gate {} starts at {:g}, outside [0, 1]", variable.where.text(),
                                           variable.name, inputs[i]));
    }
  }
}

}  // namespace dtcrit
