#include "lib/model/builder.hpp"

#include <algorithm>

namespace dtcrit {

ModelBuilder::ModelBuilder(const std::string& name) {
  source_.name = name;
  source_.file = "C++ model " + name;
  source_.time = 0;
  add("time").unit = si_unit("second")->scaled(1e-3);
}

Variable& ModelBuilder::add(const std::string& name) {
  if (std::any_of(source_.variables.begin(), source_.variables.end(),
                  [&](const Variable& other) { return other.name == name; })) {
    throw InputError({source_.file}, "'" + name + "' is defined twice");
  }
  Variable& variable = source_.variables.emplace_back();
  variable.name = name;
  variable.where = {source_.file};
  return variable;
}

Expr ModelBuilder::potential(const std::string& name, double initial, bool in_millivolts) {
  const Expr added = state(name, initial);
  source_.potential = source_.variables.size() - 1;
  if (in_millivolts) source_.variables.back().unit = si_unit("volt")->scaled(1e-3);
  return added;
}

Expr ModelBuilder::state(const std::string& name, double initial) {
  Variable& variable = add(name);
  variable.is_state = true;
  variable.initial = source_.graph.constant(initial).id();
  return source_.value_of(source_.variables.size() - 1);
}

Expr ModelBuilder::parameter(const std::string& name, double value) {
  add(name).definition = source_.graph.constant(value).id();
  return source_.value_of(source_.variables.size() - 1);
}

void ModelBuilder::set_derivative(Expr state, Expr value) {
  const bool is_own_input =
      &state.graph() == &source_.graph && &value.graph() == &source_.graph && state.op() == Op::Input;
  Variable* variable =
      is_own_input ? &source_.variables[ModelSource::variable_of(source_.graph[state.id()].input())] : nullptr;
  if (variable == nullptr || !variable->is_state)
    throw InputError({source_.file}, "only a state of this model can be given a derivative");
  variable->definition = value.id();
}

}  // namespace dtcrit
