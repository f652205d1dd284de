#include "lib/model/passes/potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

struct Evidence {
  bool in_volts = false;
  bool usual_name = false;
  bool stimulated = false;
  bool nonlinear = false;  ///< in itself, as the currents make it; gates are linear
  std::size_t gated = 0;   ///< states whose rates are a nonlinear function of this state alone
  std::size_t affected = 0;

  [[nodiscard]] bool is_plausible() const { return in_volts || usual_name || stimulated || gated > 0; }
  [[nodiscard]] auto rank() const { return std::tuple(in_volts, gated, stimulated, usual_name, nonlinear, affected); }
};

bool is_usual_name(const std::string& name) {
  constexpr auto usual =
      std::to_array<std::string_view>({"v", "vm", "v_m", "u", "em", "e_m", "voltage", "potential", "v_mem"});
  return std::find(usual.begin(), usual.end(), lower_case(name.substr(name.rfind('.') + 1))) != usual.end();
}

std::vector<Evidence> gather_evidence(const ModelSource& source, InlinedModel& inlined) {
  Model& model = inlined.model;
  const std::size_t count = model.states.size();
  const std::vector<bool> timed = model.graph.depends_on(model.time_input(), model.stimulus_input() + 1);
  std::vector<Evidence> evidence(count);
  std::vector<std::vector<std::size_t>> drivers(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto& unit = source.variables[inlined.state_variables[i]].unit;
    evidence[i].in_volts = unit && unit->converts_to(*si_unit("volt"));
    evidence[i].usual_name = is_usual_name(model.states[i].name);
    evidence[i].stimulated = timed[model.states[i].derivative];
    evidence[i].nonlinear = !is_affine(model.graph, model.states[i].derivative, i);
    for (const std::size_t input : inputs_of(model.graph, model.states[i].derivative)) {
      if (input < count && input != i) drivers[i].push_back(input);
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (const std::size_t driver : drivers[i]) ++evidence[driver].affected;
    if (drivers[i].size() == 1 && !evidence[i].nonlinear &&
        !is_globally_affine(model.graph, model.states[i].derivative, drivers[i][0]))
      ++evidence[drivers[i][0]].gated;
  }
  return evidence;
}

/// A variable in volts, with a usual name, that the file computes from its states.
std::optional<std::size_t> computed_potential(const ModelSource& source, const InlinedModel& inlined) {
  const std::vector<bool> stateful = inlined.model.graph.depends_on(0, inlined.model.states.size());
  for (std::size_t v = 0; v < source.variables.size(); ++v) {
    const Variable& variable = source.variables[v];
    if (!variable.is_state && !variable.alias_of && inlined.values[v] && stateful[*inlined.values[v]] &&
        is_usual_name(variable.name) && variable.unit && variable.unit->converts_to(*si_unit("volt")))
      return v;
  }
  return std::nullopt;
}

/// Adds a state that follows a computed potential, by the chain rule. Nothing depends on it, so it adds the
/// eigenvalue 0 and changes no other.
std::size_t add_follower(const ModelSource& source, InlinedModel& inlined, std::size_t variable) {
  Model& model = inlined.model;
  Graph& graph = model.graph;
  const std::size_t count = model.states.size();
  // The inputs after the states make room for one more.
  const auto moved = [&](NodeId root) {
    return graph.copy(graph, root, [&](std::size_t input) { return graph.input(input < count ? input : input + 1); })
        .id();
  };
  const auto move_all = [&](std::vector<NodeId> roots) {
    return graph.rewrite(roots, [&](NodeId old, Expr rebuilt) {
      const Node node = graph[old];
      return node.op == Op::Input && node.input() >= count ? graph.input(node.input() + 1) : rebuilt;
    });
  };
  model.set_derivatives(move_all(model.derivatives()));
  inlined.parameter_defaults = move_all(inlined.parameter_defaults);
  for (State& state : model.states) state.initial = moved(state.initial);
  for (std::optional<NodeId>& value : inlined.values) {
    if (value) value = moved(*value);
  }

  const NodeId formula = *inlined.values[variable];
  Expr slope = graph.constant(0);
  for (std::size_t i = 0; i < count; ++i)
    slope = slope + graph.at(differentiate(graph, formula, i)) * graph.at(model.states[i].derivative);
  const Expr initial = graph.copy(graph, formula, [&](std::size_t input) {
    return input < count        ? graph.at(model.states[input].initial)
           : input <= count + 2 ? graph.constant(0)
                                : graph.input(input);
  });
  model.states.push_back({source.variables[variable].name, Role::Potential, initial.id(), slope.id()});
  model.potential_is_computed = true;
  inlined.state_variables.push_back(variable);
  return count;
}

}  // namespace

void move_potential_first(Model& model) {
  const std::size_t old = std::exchange(model.potential, 0);
  const NodeId first = model.graph.input(0).id();
  const NodeId other = model.graph.input(old).id();
  model.set_derivatives(model.graph.rewrite(model.derivatives(), [&](NodeId id, Expr rebuilt) {
    return id == first ? model.graph.at(other) : id == other ? model.graph.at(first) : rebuilt;
  }));
  std::swap(model.states[0], model.states[old]);
}

std::size_t find_potential(const ModelSource& source, InlinedModel& inlined, const std::string& named) {
  const auto& states = inlined.state_variables;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < states.size() && i < 8; ++i) names.push_back(inlined.model.states[i].name);
  const std::string advice = fmt::format("name a state with --potential ({}{})", join(names, ", "),
                                         states.size() > names.size() ? ", ..." : "");

  if (const auto chosen = named.empty() ? source.potential : source.owner(source.find(named))) {
    const auto found = std::find(states.begin(), states.end(), *chosen);
    const std::optional<NodeId>& value = inlined.values[*chosen];
    if (found == states.end() && value && inlined.model.graph.depends_on(0, states.size())[*value])
      return add_follower(source, inlined, *chosen);
    if (found == states.end()) {
      throw InputError(source.variables[*chosen].where,
                       fmt::format("the membrane potential {} has no differential equation; {}",
                                   source.variables[*chosen].name, advice));
    }
    return static_cast<std::size_t>(found - states.begin());
  }

  std::vector<Evidence> evidence = gather_evidence(source, inlined);
  if (std::ranges::none_of(evidence, &Evidence::in_volts)) {
    if (const auto computed = computed_potential(source, inlined)) return add_follower(source, inlined, *computed);
  }
  const auto weaker = [](const Evidence& a, const Evidence& b) {
    return std::pair(a.is_plausible(), a.rank()) < std::pair(b.is_plausible(), b.rank());
  };
  const auto best = std::max_element(evidence.begin(), evidence.end(), weaker);
  if (!best->is_plausible())
    throw InputError({source.file}, "is not a cell model, or does not mark its membrane potential; " + advice);
  if (std::count_if(evidence.begin(), evidence.end(), [&](const Evidence& other) { return !weaker(other, *best); }) >
      1) {
    throw InputError({source.file}, "more than one state could be the membrane potential; " + advice);
  }
  return static_cast<std::size_t>(best - evidence.begin());
}

}  // namespace dtcrit
