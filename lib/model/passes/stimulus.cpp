#include "lib/model/passes/stimulus.hpp"

#include <algorithm>
#include <set>

#include "lib/model/arithmetic.hpp"
#include "lib/model/interpreter.hpp"

namespace dtcrit {

void separate_unmarked_stimulus(const ModelSource& source, InlinedModel& inlined) {
  Model& model = inlined.model;
  Graph& graph = model.graph;
  const std::vector<bool> timed = graph.depends_on(model.time_input(), model.time_input() + 1);
  const std::vector<bool> stateful = graph.depends_on(0, model.states.size());
  const auto fixed = [&](NodeId id) { return !timed[id] && !stateful[id]; };

  std::set<NodeId> terms;
  std::set<NodeId> pending{model.states[model.potential].derivative};
  while (!pending.empty()) {
    const NodeId id = pending.extract(std::prev(pending.end())).value();
    if (!timed[id]) continue;
    const Node node = graph[id];
    const bool scales = (node.op == Op::Multiply && (fixed(node.operands[0]) || fixed(node.operands[1]))) ||
                        (node.op == Op::Divide && fixed(node.operands[1]));
    if (scales || node.op == Op::Add || node.op == Op::Subtract || node.op == Op::Negate)
      pending.insert(node.used().begin(), node.used().end());
    else if (!stateful[id] && node.op != Op::Input)
      terms.insert(id);
  }
  if (terms.empty()) return;

  model.stimulus = "a term of " + model.states[model.potential].name;
  for (std::size_t v = 0; v < source.variables.size(); ++v) {
    if (inlined.values[v] && terms.contains(*inlined.values[v]) && !source.variables[v].alias_of)
      model.stimulus = source.variables[v].name;
  }
  model.set_derivatives(graph.rewrite(model.derivatives(), [&](NodeId old, Expr rebuilt) {
    return terms.contains(old) ? select(graph.input(model.stimulus_input()), rebuilt, 0) : rebuilt;
  }));
}

std::vector<double> switching_times(const Model& model, std::vector<double> inputs, double end) {
  Graph graph = model.graph;
  const std::vector<bool> timed = graph.depends_on(model.time_input(), model.time_input() + 1);
  const std::vector<bool> stateful = graph.depends_on(0, model.states.size());
  std::vector<NodeId> switches;
  for (const NodeId id : graph.reachable(model.derivatives())) {
    if (!timed[id] || stateful[id]) continue;
    if (is_condition(graph[id].op) || graph[id].op == Op::Floor) switches.push_back(id);
    if (graph[id].op == Op::Abs) switches.push_back((graph.at(id).operand(0) < 0).id());
  }
  if (switches.empty()) return {};

  // A pulse far shorter than the scan is still found: its start and its end each flip a condition for long.
  const Interpreter interpreter(graph, switches);
  const auto positions = [&](double time) {
    inputs[model.time_input()] = time;
    return interpreter(inputs);
  };
  const double scan = std::max(0.25, end / 1e6);
  constexpr double resolution = 1e-12;
  constexpr std::size_t most = 1'000'000;
  std::vector<double> times;
  std::vector<double> current = positions(0);
  for (double before = 0; before < end && times.size() < most;) {
    double after = std::min(end, before + scan);
    if (positions(after) != current) {
      while (after - before > resolution * std::max(1.0, after)) {
        const double middle = (before + after) / 2;
        if (positions(middle) == current)
          before = middle;
        else
          after = middle;
      }
      current = positions(after);
      const double gap = 1e3 * resolution * std::max(1.0, after);
      if (after > (times.empty() ? 0 : times.back()) + gap && after < end - gap) times.push_back(after);
    }
    before = after;
  }
  return times;
}

bool varies_smoothly_with_time(const Model& model) {
  std::vector<bool> smooth(model.graph.size());
  const std::vector<NodeId> roots = model.derivatives();
  for (const NodeId id : model.graph.reachable(roots)) {
    const Node node = model.graph[id];
    const auto used = node.used();
    if (node.op == Op::Input)
      smooth[id] = node.input() == model.time_input();
    else if (!is_condition(node.op) && node.op != Op::Floor)
      smooth[id] = std::any_of(used.begin(), used.end(), [&](NodeId operand) { return smooth[operand]; });
  }
  return std::any_of(roots.begin(), roots.end(), [&](NodeId root) { return smooth[root]; });
}

}  // namespace dtcrit
