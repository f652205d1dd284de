#include "lib/model/passes/inlining.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

class Inliner {
 public:
  Inliner(const ModelSource& source, const ModelOptions& options)
      : source_(source), options_(options), resolved_(2 * source.variables.size()), on_path_(resolved_.size()) {}

  InlinedModel run(std::span<const std::size_t> also) {
    model().name = source_.name.empty() ? std::filesystem::path(source_.file).stem().string() : source_.name;
    model().file = source_.file;
    model().warnings = source_.warnings;
    declare_states();
    apply_options();
    require_values();
    for (std::size_t i = 0; i < model().states.size(); ++i) {
      const std::size_t v = result_.state_variables[i];
      model().states[i].derivative = resolve(2 * v + 1);
      model().states[i].initial = replaced_.contains(v) ? replaced_[v] : initial_value(v);
    }
    for (const std::size_t v : also) resolve(2 * v);
    for (std::size_t v = 0; v < source_.variables.size(); ++v) result_.values.push_back(resolved_[2 * v]);
    for (const auto& entry : replaced_) {
      if (!resolved_[2 * entry.first])
        model().warnings.push_back(fmt::format("{} is not used by any equation, so its value changes nothing",
                                               source_.variables[entry.first].name));
    }
    for (const std::string& name : options_.free_parameters)
      result_.parameter_defaults.push_back(default_of(source_.owner(source_.find(name))));
    return std::move(result_);
  }

 private:
  Model& model() { return result_.model; }
  Graph& graph() { return result_.model.graph; }

  /// What a free parameter would be if it were not free.
  NodeId default_of(std::size_t v) {
    for (auto given = options_.values.rbegin(); given != options_.values.rend(); ++given) {
      if (source_.owner(source_.find(given->first)) == v) return graph().constant(given->second).id();
    }
    const Variable& variable = source_.variables[v];
    return variable.initial      ? initial_value(v)
           : variable.definition ? inlined(*variable.definition)
                                 : graph().constant(0).id();
  }

  void declare_states() {
    for (std::size_t v = 0; v < source_.variables.size(); ++v) {
      if (!source_.variables[v].is_state) continue;
      resolved_[2 * v] = graph().input(model().states.size()).id();
      model().states.emplace_back(State{source_.variables[v].name}).where = source_.variables[v].where;
      result_.state_variables.push_back(v);
    }
    if (model().states.empty())
      throw InputError({source_.file}, "is not a cell model: it has no differential equations");
    if (model().states.size() > limits::states)
      throw InputError({source_.file},
                       fmt::format("has {} states, more than the limit of {}", model().states.size(), limits::states));
    if (source_.time) resolved_[2 * *source_.time] = graph().input(model().time_input()).id();
  }

  /// A value given for an alias is in the alias's units.
  void replace(const std::string& name, Expr value) {
    const std::size_t named = source_.find(name);
    const std::size_t owner = source_.owner(named);
    if (owner == source_.time) throw InputError({source_.file}, fmt::format("'{}' is time, and cannot be set", name));
    const Unit from = source_.variables[named].unit.value_or(Unit{});
    const Unit to = source_.variables[owner].unit.value_or(Unit{});
    replaced_[owner] = convert(value, from, to).id();
  }

  void apply_options() {
    for (const auto& [name, value] : options_.values) replace(name, graph().constant(value));
    for (const std::string& name : options_.free_parameters) {
      replace(name, graph().input(model().parameter_input(model().free_parameters.size())));
      model().free_parameters.push_back(name);
    }
    const bool named = !options_.stimulus.empty() && options_.stimulus != "none";
    stimulus_ = named ? source_.owner(source_.find(options_.stimulus)) : source_.stimulus;
    if (stimulus_ && source_.variables[*stimulus_].is_state) {
      throw InputError(source_.variables[*stimulus_].where,
                       fmt::format("{} is a state, and cannot be the stimulus", source_.variables[*stimulus_].name));
    }
    if (options_.stimulus == "none") stimulus_.reset();
    if (stimulus_) model().stimulus = source_.variables[*stimulus_].name;
  }

  NodeId initial_value(std::size_t v) {
    const Variable& state = source_.variables[v];
    if (!state.initial)
      throw InputError(state.where,
                       fmt::format("is not a complete cell model: the state {} has no initial value", state.name));
    if (initial_values_.contains(v)) return initial_values_[v];
    if (std::ranges::count(being_initialised_, v) > 0 || being_initialised_.size() > limits::import_depth)
      throw InputError(
          state.where,
          fmt::format("the initial value of {} depends on itself, or on too long a chain of others", state.name));
    being_initialised_.push_back(v);
    const NodeId value = at_start(inlined(*state.initial));
    being_initialised_.pop_back();
    return initial_values_[v] = value;
  }

  /// An expression's value at time 0, with the stimulus off.
  NodeId at_start(NodeId root) {
    std::map<std::size_t, NodeId> values;
    for (const std::size_t input : inputs_of(graph(), root)) {
      if (input >= model().states.size()) {
        values[input] = (input < model().parameter_input(0) ? graph().constant(0) : graph().input(input)).id();
      } else {
        const std::size_t v = result_.state_variables[input];
        values[input] = replaced_.contains(v) ? replaced_[v] : initial_value(v);
      }
    }
    return graph().copy(graph(), root, [&](std::size_t input) { return graph().at(values[input]); }).id();
  }

  /// Names all the variables that are used and have no value, not only the first. A stimulus without one is left for
  /// a simulator to supply, and plainly means none.
  void require_values() {
    std::vector<InputError> faults;
    std::vector<bool> is_seen(source_.variables.size());
    for (std::vector<std::size_t> pending = result_.state_variables; !pending.empty();) {
      const std::size_t v = pending.back();
      pending.pop_back();
      const Variable& variable = source_.variables[v];
      if (is_seen[v] || v == source_.time || (replaced_.contains(v) && !variable.is_state)) continue;
      is_seen[v] = true;
      if (variable.is_state && !variable.initial && !replaced_.contains(v))
        faults.emplace_back(
            variable.where,
            fmt::format("is not a complete cell model: the state {} has no initial value", variable.name));
      if (variable.definition) {
        for (const std::size_t input : inputs_of(source_.graph, *variable.definition))
          pending.push_back(ModelSource::variable_of(input));
      } else if (!variable.is_state && !variable.initial && !options_.strict && is_named_like_a_stimulus(v)) {
        replaced_[v] = graph().constant(0).id();
        model().warnings.push_back(fmt::format("{}: the stimulus {} has no equation or value, and is taken as 0",
                                               variable.where.text(), variable.name));
      } else if (variable.is_state || !variable.initial) {
        faults.emplace_back(variable.where,
                            fmt::format("is not a complete cell model: {} has no equation or value", variable.name));
      }
    }
    std::ranges::stable_sort(faults, {}, [](const InputError& fault) { return fault.where().line; });
    if (!faults.empty()) throw InputErrors(faults);
  }

  [[nodiscard]] bool is_named_like_a_stimulus(std::size_t v) const {
    const std::string& full = source_.variables[v].name;
    const std::string name = replace_all(lower_case(full.substr(full.rfind('.') + 1)), "_", "");
    return v == stimulus_ || name == "istim" || name == "stim" || name == "istimulus" || name == "stimulus" ||
           name == "iapp" || name == "iext";
  }

  NodeId inlined(NodeId root) {
    return graph().copy(source_.graph, root, [&](std::size_t input) { return graph().at(resolve(input)); }).id();
  }

  [[nodiscard]] std::vector<std::size_t> needs(std::size_t input) const {
    const std::size_t v = ModelSource::variable_of(input);
    const Variable& variable = source_.variables[v];
    if (ModelSource::is_rate(input) && variable.alias_of) return {2 * *variable.alias_of + 1};
    if (!ModelSource::is_rate(input) && replaced_.contains(v)) return {};
    if (!variable.definition && variable.initial && !variable.is_state)
      return inputs_of(source_.graph, *variable.initial);
    if (!variable.definition)
      throw InputError(variable.where,
                       fmt::format("is not a complete cell model: {} has no equation or value", variable.name));
    return inputs_of(source_.graph, *variable.definition);
  }

  NodeId build(std::size_t input) {
    const std::size_t v = ModelSource::variable_of(input);
    const Variable& variable = source_.variables[v];
    if (ModelSource::is_rate(input)) {
      if (!variable.alias_of) return inlined(*variable.definition);
      return (graph().at(resolve(2 * *variable.alias_of + 1)) *
              (source_.variables[*variable.alias_of].unit->factor / variable.unit->factor))
          .id();
    }
    const NodeId value = replaced_.contains(v) ? replaced_[v]
                         : variable.definition ? inlined(*variable.definition)
                                               : initial_value(v);
    return v == stimulus_ ? select(graph().input(model().stimulus_input()), graph().at(value), 0).id() : value;
  }

  /// Depth first, with its own stack: a chain of definitions can be longer than the call stack allows.
  NodeId resolve(std::size_t wanted) {
    std::vector<std::pair<std::size_t, std::vector<std::size_t>>> path;
    const auto enter = [&](std::size_t input) {
      if (resolved_[input]) return;
      if (on_path_[input]) refuse_loop(path, input);
      on_path_[input] = true;
      path.emplace_back(input, needs(input));
    };
    for (enter(wanted); !path.empty();) {
      auto& [input, missing] = path.back();
      if (missing.empty()) {
        resolved_[input] = build(input);
        path.pop_back();
      } else {
        const std::size_t next = missing.back();
        missing.pop_back();
        enter(next);
      }
    }
    return *resolved_[wanted];
  }

  [[noreturn]] void refuse_loop(const std::vector<std::pair<std::size_t, std::vector<std::size_t>>>& path,
                                std::size_t again) const {
    std::vector<std::string> names;
    bool in_loop = false;
    for (const auto& step : path) {
      in_loop = in_loop || step.first == again;
      const Variable& variable = source_.variables[ModelSource::variable_of(step.first)];
      if (in_loop && !variable.alias_of) names.push_back(variable.name);
    }
    throw InputError(source_.variables[source_.owner(ModelSource::variable_of(again))].where,
                     "an algebraic loop, which dtcrit does not solve, runs through " + join(names, ", "));
  }

  const ModelSource& source_;
  const ModelOptions& options_;
  InlinedModel result_;
  std::vector<std::optional<NodeId>> resolved_;  ///< by the source's input
  std::vector<bool> on_path_;
  std::map<std::size_t, NodeId> replaced_;
  std::optional<std::size_t> stimulus_;
  std::map<std::size_t, NodeId> initial_values_;
  std::vector<std::size_t> being_initialised_;
};

}  // namespace

InlinedModel inline_variables(const ModelSource& source, const ModelOptions& options,
                              std::span<const std::size_t> also) {
  return Inliner(source, options).run(also);
}

}  // namespace dtcrit
