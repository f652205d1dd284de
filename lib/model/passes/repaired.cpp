#include "lib/model/passes/repaired.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lib/model/interpreter.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/singularities.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

/// The potentials at which something is divided by zero, give or take round-off.
std::vector<double> candidate_potentials(Model& model, const std::vector<NodeId>& roots, std::vector<double> inputs) {
  std::vector<double> potentials;
  for (const NodeId zero : vanishing_factors(model.graph, roots)) {
    const NodeId slope = differentiate(model.graph, zero, model.potential);
    inputs[model.potential] = 0;
    const std::vector<double> values = Interpreter(model.graph, std::array{zero, slope})(inputs);
    if (values[1] == 0 || !is_globally_affine(model.graph, zero, model.potential)) continue;
    // As a file would write it: 47.13, and not the nearest number to a quotient.
    const auto potential = parse_number(fmt::format("{:.11g}", -values[0] / values[1]));
    if (potential && std::ranges::count(potentials, *potential) == 0) potentials.push_back(*potential + 0.0);
  }
  return potentials;
}

}  // namespace

std::vector<Singularity> find_repaired(const ModelSource& source, const InlinedModel& inlined,
                                       const std::vector<NodeId>& as_written, const std::vector<double>& inputs) {
  Model model = inlined.model;
  const std::vector<NodeId> used = model.graph.reachable(as_written);
  const Interpreter all_values(model.graph, used);
  std::map<NodeId, std::size_t> variable_at;
  for (std::size_t i = 0; i < as_written.size(); ++i) variable_at[as_written[i]] = inlined.state_variables[i];
  for (std::size_t v = 0; v < inlined.values.size(); ++v) {
    if (inlined.values[v] && !source.variables[v].alias_of) variable_at[*inlined.values[v]] = v;
  }

  std::vector<Singularity> found;
  for (const double potential : candidate_potentials(model, as_written, inputs)) {
    std::vector<double> at = inputs;
    at[model.potential] = potential;
    const std::vector<double> values = all_values(at);
    // The first variable that is undefined is named, and those that merely use it are not.
    std::vector<bool> is_explained(model.graph.size());
    for (std::size_t k = 0; k < used.size(); ++k) {
      const Node node = model.graph[used[k]];
      if (std::isfinite(values[k])) continue;
      is_explained[used[k]] = std::ranges::any_of(node.used(), [&](NodeId operand) { return is_explained[operand]; });
      if (is_explained[used[k]] || !variable_at.contains(used[k])) continue;
      const Variable& variable = source.variables[variable_at[used[k]]];
      found.push_back({variable.name, variable.where.text(), potential});
      is_explained[used[k]] = true;
    }
  }
  return found;
}

}  // namespace dtcrit
