#include "lib/kernel/banded_kernel.hpp"

#include <algorithm>

#include "lib/model/passes/exponentials.hpp"
#include "lib/model/passes/potential_functions.hpp"
#include "lib/model/passes/products.hpp"

namespace dtcrit {
namespace {

// Costs, in multiplications.
constexpr std::size_t division_cost = 6;
constexpr std::size_t transcendental_cost = 16;
constexpr std::size_t polynomial_cost = 9;
constexpr std::size_t band_cost = 60;  // of finding it

std::size_t cost_of(const Graph& graph, std::span<const NodeId> roots, std::size_t varying_inputs) {
  const std::vector<bool> varying = graph.depends_on(0, varying_inputs);
  std::size_t cost = 0;
  for (const NodeId id : graph.reachable(roots)) {
    const Op op = graph[id].op;
    if (!varying[id] || op == Op::Input) continue;
    const bool is_transcendental = op == Op::Exp || op == Op::Expm1 || op == Op::Log || op == Op::Power;
    cost += is_transcendental ? transcendental_cost : op == Op::Divide || op == Op::Sqrt ? division_cost : 1;
  }
  return cost;
}

std::vector<double> uniforms_of(const Kernel& kernel, std::span<const double> inputs) {
  std::vector<double> uniforms;
  std::vector<double> workspace;
  kernel.prepare(inputs, uniforms, workspace);
  return uniforms;
}

/// Tissue is mostly at rest. Bands are too wide there for a model whose potential is not in mV.
bool bands_serve_at_start(const Model& model, const Kernel& functions, const PotentialFunctions& split) {
  constexpr double typical_step = 0.01;  // ms
  std::vector<double> inputs(model.parameter_input(0));
  inputs.insert(inputs.end(), model.parameter_values.begin(), model.parameter_values.end());
  inputs.push_back(typical_step);
  BandTable table(functions, uniforms_of(functions, inputs), split.functions.size(), split.branches.size());
  Field values(table.rows(), 1);
  table.evaluate(Interpreter(model.graph, {&model.states[model.potential].initial, 1})(inputs), values.view());
  return table.hits() > 0;
}

std::unique_ptr<BandTable> table_for(const BandedKernel& kernel, std::span<const double> inputs) {
  std::vector<double> uniforms = uniforms_of(kernel.functions, inputs);
  if (std::unique_ptr<BandTable> used = kernel.idle_tables->take(uniforms)) return used;
  return std::make_unique<BandTable>(kernel.functions, std::move(uniforms), kernel.function_count, kernel.branch_count);
}

}  // namespace

std::unique_ptr<BandedKernel> BandedKernel::of(Graph& graph, const Model& model, std::span<const NodeId> outputs) {
  const std::size_t states = model.states.size();
  const NodeId potential = graph.input(model.potential).id();
  const PotentialFunctions split = split_potential_functions(graph, model, outputs);
  const std::size_t count = split.functions.size();

  std::vector<NodeId> exact = split.functions;
  exact.insert(exact.end(), split.branches.begin(), split.branches.end());
  exact = share_exponentials(graph, regroup_products(graph, exact, states, potential), potential);
  if (cost_of(graph, exact, states) < band_cost + polynomial_cost * count) return nullptr;
  Kernel functions(graph, exact, states);
  if (!bands_serve_at_start(model, functions, split)) return nullptr;

  const std::vector<bool> saturating = may_saturate(graph, potential);
  std::vector<NodeId> saturating_inputs;
  for (std::size_t k = 0; k < count; ++k) {
    if (saturating[split.functions[k]]) saturating_inputs.push_back(graph.input(k).id());
  }
  const NodeId moved_potential = graph.input(count + model.potential).id();
  const std::vector<NodeId> rest = share_exponentials(
      graph, regroup_products(graph, split.rest, count + states, moved_potential, saturating_inputs), moved_potential);
  return std::make_unique<BandedKernel>(
      BandedKernel{std::move(functions), Kernel(graph, rest, count + states, MachineCode::vector_width(), count), count,
                   split.branches.size(), model.potential});
}

BandedRunner::BandedRunner(const BandedKernel& kernel, std::span<const double> inputs, std::size_t width)
    : kernel_(kernel),
      table_(table_for(kernel, inputs).release(), {kernel.idle_tables}),
      values_(table_->rows(), width),
      inputs_(kernel.function_count + inputs.size()) {
  table_->spare_rest_at(inputs[kernel.potential]);
}

void BandedRunner::prepare(std::span<const double> inputs) {
  std::ranges::copy(inputs, std::span(inputs_).last(inputs.size()).begin());
  uniforms_.update(kernel_.rest, inputs_);
}

void BandedRunner::run(const Rows& in, const Rows& out) {
  table_->evaluate(in.span(kernel_.potential), values_.view());
  kernel_.rest.run(in, uniforms_.values(), out, values_.view());
}

}  // namespace dtcrit
