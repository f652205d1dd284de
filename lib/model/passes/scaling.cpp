#include "lib/model/passes/scaling.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/model/arithmetic.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

/// How many thousandths of the SI unit make one of the variable's, if it is of that kind.
std::optional<double> in_thousandths(const Variable& variable, std::string_view si_name) {
  if (!variable.unit || !variable.unit->converts_to(*si_unit(si_name))) return std::nullopt;
  // Rounded, because 1e-3 * 1000 and the like must be exactly 1.
  const auto size = parse_number(fmt::format("{:.14g}", variable.unit->factor * 1000));
  if (!size || *size == 0)
    throw InputError(variable.where, fmt::format("the unit of {} has no finite size", variable.name));
  return size;
}

double time_unit_in_ms(const ModelSource& source, Model& model) {
  if (source.time) {
    const Variable& time = source.variables[*source.time];
    const auto size = in_thousandths(time, "second");
    if (size && *size > 0) return *size;
    if (time.unit && !time.unit->is_dimensionless())
      throw InputError(
          time.where,
          fmt::format("is not a cell model: derivatives are taken with respect to {}, whose unit is not a time",
                      time.name));
  }
  model.warnings.emplace_back("the file gives time no unit; one unit of it is reported as 1 ms");
  return 1;
}

}  // namespace

double time_unit_of(const ModelSource& source) {
  return source.time ? in_thousandths(source.variables[*source.time], "second").value_or(1) : 1;
}

void scale_to_ms_and_mv(const ModelSource& source, InlinedModel& inlined) {
  Model& model = inlined.model;
  Graph& graph = model.graph;
  State& potential = model.states[model.potential];
  const auto millivolts = in_thousandths(source.variables[inlined.state_variables[model.potential]], "volt");
  model.time_unit_ms = time_unit_in_ms(source, model);
  model.potential_has_units = millivolts.has_value();
  potential.scale = millivolts.value_or(1);
  for (Singularity& singularity : model.singularities) singularity.potential *= potential.scale;
  if (model.diffusion_current_gain) *model.diffusion_current_gain /= model.time_unit_ms;
  potential.initial = (graph.at(potential.initial) * potential.scale).id();

  const NodeId time_node = graph.input(model.time_input()).id();
  const NodeId potential_node = graph.input(model.potential).id();
  model.set_derivatives(graph.rewrite(model.derivatives(), [&](NodeId old, Expr rebuilt) {
    return old == time_node        ? rebuilt / model.time_unit_ms
           : old == potential_node ? rebuilt / potential.scale
                                   : rebuilt;
  }));
  for (State& state : model.states)
    state.derivative = (graph.at(state.derivative) * (state.scale / model.time_unit_ms)).id();
}

}  // namespace dtcrit
