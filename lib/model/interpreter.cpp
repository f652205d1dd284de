#include "lib/model/interpreter.hpp"

#include <algorithm>

namespace dtcrit {

Interpreter::Interpreter(const Graph& graph, std::span<const NodeId> outputs) {
  const std::vector<NodeId> order = graph.reachable(outputs);
  std::vector<NodeId> slot(graph.size());
  NodeId next = 0;
  for (const NodeId id : order) {
    if (graph[id].op != Op::Constant) continue;
    slot[id] = next++;
    constants_.push_back(graph[id].value);
  }
  for (const NodeId id : order) {
    if (graph[id].op != Op::Input) continue;
    slot[id] = next++;
    inputs_.push_back(graph[id].input());
  }
  for (const NodeId id : order) {
    const Node node = graph[id];
    if (arity(node.op) == 0) continue;
    instructions_.push_back({node.op, {slot[node.operands[0]], slot[node.operands[1]], slot[node.operands[2]]}});
    slot[id] = next++;
  }
  for (const NodeId id : outputs) output_slots_.push_back(slot[id]);
}

void Interpreter::evaluate(std::span<const double> inputs, std::span<double> outputs,
                           std::vector<double>& workspace) const {
  workspace.resize(std::max(workspace.size(), constants_.size() + inputs_.size() + instructions_.size()));
  double* const values = workspace.data();
  double* next = std::copy(constants_.begin(), constants_.end(), values);
  for (const std::size_t input : inputs_) *next++ = inputs[input];
  for (const auto& [op, slots] : instructions_) {
    const double a = values[slots[0]];
    const double b = values[slots[1]];
    // Most operations are products and sums, which are worth keeping out of a call.
    *next++ = op == Op::Multiply ? a * b : op == Op::Add ? a + b : apply(op, a, b, values[slots[2]]);
  }
  for (std::size_t i = 0; i < output_slots_.size(); ++i) outputs[i] = values[output_slots_[i]];
}

std::vector<double> Interpreter::operator()(std::span<const double> inputs) const {
  std::vector<double> outputs(output_slots_.size());
  std::vector<double> workspace;
  evaluate(inputs, outputs, workspace);
  return outputs;
}

}  // namespace dtcrit
