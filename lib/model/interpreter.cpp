#include "lib/model/interpreter.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>

#include "lib/support/wide_vectors.hpp"

namespace dtcrit {
namespace {

/// The operations among `nodes`, ordered by their distance from the leaves and then by kind. Those that move come last.
std::vector<NodeId> in_batches(const Graph& graph, std::vector<NodeId> nodes, const std::vector<bool>& moves) {
  std::erase_if(nodes, [&](NodeId id) { return arity(graph[id].op) == 0; });
  std::vector<NodeId> depth(graph.size());
  for (const NodeId id : nodes) {
    const Node node = graph[id];
    for (const NodeId operand : node.used()) depth[id] = std::max(depth[id], depth[operand] + 1);
  }
  std::ranges::stable_sort(nodes, {}, [&](NodeId id) { return std::tuple(moves[id], depth[id], graph[id].op); });
  return nodes;
}

/// Room for so many slots of `width` values, none of which straddles two cache lines.
template <std::size_t width>
double* aligned_slots(std::vector<double>& workspace, std::size_t slots) {
  constexpr std::size_t slot_bytes = width * sizeof(double);
  workspace.resize(std::max(workspace.size(), (slots + 1) * width));
  void* first = workspace.data();
  std::size_t room = workspace.size() * sizeof(double);
  return static_cast<double*>(std::align(slot_bytes, slots * slot_bytes, first, room));
}

template <std::size_t width, class Operation>
[[gnu::always_inline]] inline void run_each(std::span<const std::array<NodeId, 3>> instructions, const double* values,
                                            double* results, Operation operation) {
  for (const std::array<NodeId, 3>& slots : instructions) {
    const double* const a = values + slots[0] * width;
    const double* const b = values + slots[1] * width;
    const double* const c = values + slots[2] * width;
#pragma omp simd
    for (std::size_t lane = 0; lane < width; ++lane) results[lane] = operation(a[lane], b[lane], c[lane]);
    results += width;
  }
}

/// The commonest operations are worth keeping out of a call.
template <std::size_t width>
DTCRIT_WIDE_VECTORS void run_batch(Op op, std::span<const std::array<NodeId, 3>> instructions, const double* values,
                                   double* results) {
  using D = double;
  switch (op) {
    case Op::Add: return run_each<width>(instructions, values, results, [](D a, D b, D) { return a + b; });
    case Op::Subtract: return run_each<width>(instructions, values, results, [](D a, D b, D) { return a - b; });
    case Op::Multiply: return run_each<width>(instructions, values, results, [](D a, D b, D) { return a * b; });
    case Op::Divide: return run_each<width>(instructions, values, results, [](D a, D b, D) { return a / b; });
    case Op::Negate: return run_each<width>(instructions, values, results, [](D a, D, D) { return -a; });
    case Op::Abs: return run_each<width>(instructions, values, results, [](D a, D, D) { return std::abs(a); });
    case Op::Less: return run_each<width>(instructions, values, results, [](D a, D b, D) { return a < b ? 1.0 : 0.0; });
    case Op::Select:
      return run_each<width>(instructions, values, results, [](D a, D b, D c) { return a != 0 ? b : c; });
    default: return run_each<width>(instructions, values, results, [op](D a, D b, D c) { return apply(op, a, b, c); });
  }
}

}  // namespace

Interpreter::Interpreter(const Graph& graph, std::span<const NodeId> outputs, std::size_t first_moving,
                         std::size_t last_moving) {
  const std::vector<NodeId> order = graph.reachable(outputs);
  const std::vector<bool> moves =
      first_moving == last_moving ? std::vector<bool>(graph.size()) : graph.depends_on(first_moving, last_moving);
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
    if (moves[id]) moving_inputs_.push_back(inputs_.size());
    inputs_.push_back(graph[id].input());
  }
  for (const NodeId id : in_batches(graph, order, moves)) {
    const Node node = graph[id];
    const bool is_first_to_move = moves[id] && instructions_.size() == still_instructions_;
    instructions_.push_back({slot[node.operands[0]], slot[node.operands[1]], slot[node.operands[2]]});
    if (batches_.empty() || is_first_to_move || batches_.back().op != node.op) batches_.push_back({node.op, 0});
    ++batches_.back().size;
    slot[id] = next++;
    if (moves[id]) continue;
    still_instructions_ = instructions_.size();
    still_batches_ = batches_.size();
  }
  for (const NodeId id : outputs) {
    if (moves[id]) moving_outputs_.push_back(output_slots_.size());
    output_slots_.push_back(slot[id]);
  }
}

template <std::size_t width>
void Interpreter::run(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const {
  double* const values = aligned_slots<width>(workspace, constants_.size() + inputs_.size() + instructions_.size());
  double* next = values;
  for (const double constant : constants_) next = std::fill_n(next, width, constant);
  for (const std::size_t input : inputs_) next = std::copy_n(&inputs[input * width], width, next);
  const Operands* operands = instructions_.data();
  for (const Batch& batch : batches_) {
    run_batch<width>(batch.op, {operands, batch.size}, values, next);
    operands += batch.size;
    next += batch.size * width;
  }
  for (std::size_t i = 0; i < output_slots_.size(); ++i)
    std::copy_n(values + output_slots_[i] * width, width, &outputs[i * width]);
}

void Interpreter::evaluate(std::span<const double> inputs, std::span<double> outputs,
                           std::vector<double>& workspace) const {
  run<1>(inputs, outputs, workspace);
}

void Interpreter::refresh(std::span<const double> inputs, std::span<double> outputs,
                          std::vector<double>& workspace) const {
  double* const values = workspace.data();
  for (const std::size_t k : moving_inputs_) values[constants_.size() + k] = inputs[inputs_[k]];
  const Operands* operands = instructions_.data() + still_instructions_;
  double* next = values + constants_.size() + inputs_.size() + still_instructions_;
  for (const Batch& batch : std::span(batches_).subspan(still_batches_)) {
    run_batch<1>(batch.op, {operands, batch.size}, values, next);
    operands += batch.size;
    next += batch.size;
  }
  for (const std::size_t k : moving_outputs_) outputs[k] = values[output_slots_[k]];
}

void Interpreter::evaluate_lanes(std::span<const double> inputs, std::span<double> outputs,
                                 std::vector<double>& workspace) const {
  run<lanes>(inputs, outputs, workspace);
}

std::vector<double> Interpreter::operator()(std::span<const double> inputs) const {
  std::vector<double> outputs(output_slots_.size());
  std::vector<double> workspace;
  evaluate(inputs, outputs, workspace);
  return outputs;
}

}  // namespace dtcrit
