#include "lib/kernel/cell.hpp"

#include <algorithm>
#include <mutex>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/exponentials.hpp"
#include "lib/model/passes/products.hpp"
#include "lib/support/memo.hpp"

namespace dtcrit {

struct OwnedCode {
  std::unique_ptr<Kernel> plain;
  std::unique_ptr<BandedKernel> banded;

  [[nodiscard]] CompiledCode view() const { return {plain.get(), banded.get()}; }
};

namespace {

/// The linear term that an exponential step integrates exactly.
Expr rate_of(Graph& graph, const Model& model, std::size_t row, Exponential which) {
  const NodeId derivative = model.derivatives()[row];
  const bool is_named_a_gate = which == Exponential::Gates && model.states[row].role != Role::Gate;
  const std::optional<NodeId> written = is_named_a_gate ? written_rate(graph, derivative, row) : std::nullopt;
  return graph.at(written ? *written : differentiate(graph, derivative, row));
}

/// (exp(x) - 1) / x
Expr damping_factor(Expr x) {
  constexpr double tiny = 1e-30;  // the factor tends to 1 at 0, and this gives that to round-off
  const Expr exponent = select(abs(x) < tiny, tiny, x);
  return unary(Op::Expm1, exponent) / exponent;
}

std::vector<NodeId> reaction_outputs(Graph& graph, const Cell& cell, Exponential which) {
  std::vector<NodeId> outputs = cell.model().derivatives();
  if (which != Exponential::None) outputs.resize(2 * cell.size(), graph.constant(0).id());
  for (const std::size_t i : cell.rows(which)) outputs[cell.size() + i] = rate_of(graph, cell.model(), i, which).id();
  return outputs;
}

Expr step_input(Graph& graph, const Model& model) {
  return graph.input(model.parameter_input(model.parameter_values.size()));
}

Expr exponent_of(Graph& graph, const Model& model, std::size_t row, Method method) {
  return step_input(graph, model) *
         rate_of(graph, model, row, method == Method::RushLarsen ? Exponential::Gates : Exponential::All);
}

NodeId stepped_state(Graph& graph, const Model& model, std::size_t row, Method method) {
  if (takes_a_group(method)) return graph.input(row).id();
  const NodeId derivative = model.states[row].derivative;
  Expr change = step_input(graph, model) * graph.at(derivative);
  if (method != Method::ForwardEuler) {
    const Expr exponent = exponent_of(graph, model, row, method);
    // In the usual form of a gate the rate cancels, which saves two divisions.
    const std::optional<NodeId> distance = distance_to_steady(graph, derivative, row);
    change = distance ? -graph.at(*distance) * unary(Op::Expm1, exponent) : change * damping_factor(exponent);
  }
  return (graph.input(row) + change).id();
}

std::vector<NodeId> rush_larsen_outputs(Graph& graph, const Model& model) {
  std::vector<NodeId> outputs;
  for (std::size_t i = 0; i < model.states.size(); ++i)
    outputs.push_back(
        stepped_state(graph, model, i, model.states[i].is_exponential() ? Method::RushLarsen : Method::ForwardEuler));
  return outputs;
}

std::vector<NodeId> step_outputs(Graph& graph, const Model& model, const std::vector<Method>& methods) {
  std::vector<NodeId> outputs;
  for (std::size_t i = 0; i < methods.size(); ++i) outputs.push_back(stepped_state(graph, model, i, methods[i]));
  const Method own = methods[model.potential];
  const bool is_damped = own == Method::RushLarsen || own == Method::GeneralisedRushLarsen;
  const Expr dt = step_input(graph, model);
  outputs.push_back((is_damped ? dt * damping_factor(exponent_of(graph, model, model.potential, own)) : dt).id());
  return outputs;
}

/// The group's slopes, and then the entries of its Jacobian, whose places are added to the pattern.
std::vector<NodeId> group_outputs(Graph& graph, const Model& model, const std::vector<std::size_t>& states,
                                  JacobianPart part, std::vector<JacobianEntry>& pattern) {
  std::vector<NodeId> slopes;
  slopes.reserve(states.size());
  for (const std::size_t state : states) slopes.push_back(model.states[state].derivative);
  std::vector<NodeId> outputs = slopes;
  for (std::size_t column = 0; part != JacobianPart::None && column < states.size(); ++column) {
    const std::vector<NodeId> entries = differentiate(graph, slopes, states[column]);
    for (std::size_t row = 0; row < states.size(); ++row) {
      if (row != column && (part == JacobianPart::Diagonal || graph.at(entries[row]).is(0))) continue;
      pattern.push_back({row, column});
      outputs.push_back(entries[row]);
    }
  }
  return outputs;
}

GroupShape shape_of(const Cell& cell, const std::vector<std::size_t>& states, JacobianPart part) {
  constexpr double least_size = 1e-6;
  Graph graph = cell.model().graph;
  GroupShape shape;
  const std::vector<NodeId> outputs = group_outputs(graph, cell.model(), states, part, shape.pattern);
  const auto is_member = [&](std::size_t input) { return std::ranges::binary_search(states, input); };
  // With constant entries, only a branch can still bend the equations.
  std::vector<NodeId> must_be_constant(outputs.begin() + std::ssize(states), outputs.end());
  for (const NodeId id : graph.reachable(outputs)) {
    const Node node = graph[id];
    if (is_condition(node.op) || node.op == Op::Floor) must_be_constant.push_back(id);
    if (node.op == Op::Input && node.input() < cell.size() && !is_member(node.input()))
      shape.drivers.push_back(node.input());
  }
  shape.is_affine = std::ranges::none_of(graph.reachable(must_be_constant), [&](NodeId id) {
    return graph[id].op == Op::Input && is_member(graph[id].input());
  });
  const std::vector<double> initial = cell.with_parameters(cell.model().parameter_values).initial_state();
  for (const std::size_t state : states) shape.sizes.push_back(std::max(std::abs(initial[state]), least_size));
  return shape;
}

std::unique_ptr<Kernel> optimised_kernel(Graph& graph, const Model& model, std::span<const NodeId> outputs,
                                         Lanes lanes) {
  const std::size_t states = model.states.size();
  const NodeId potential = graph.input(model.potential).id();
  // Regrouping comes first: it must see the exponentials to know which may saturate.
  const std::vector<NodeId> shorter =
      share_exponentials(graph, regroup_products(graph, outputs, states, potential), potential);
  return std::make_unique<Kernel>(graph, shorter, states, lanes == Lanes::One ? 1 : MachineCode::vector_width());
}

OwnedCode quickest_code(Graph& graph, const Model& model, std::span<const NodeId> outputs, Lanes lanes) {
  OwnedCode code;
  if (lanes == Lanes::Widest) code.banded = BandedKernel::of(graph, model, outputs);
  if (!code.banded) code.plain = optimised_kernel(graph, model, outputs, lanes);
  return code;
}

}  // namespace

template <class Code>
class CompiledOnce {
 public:
  template <class Make>
  const Code* get(Make make) {
    std::call_once(once_, [&] { code_ = make(); });
    return code_.get();
  }

 private:
  std::once_flag once_;
  std::unique_ptr<Code> code_;
};

struct Cell::Shared {
  Model model;
  Interpreter initial_state;
  Interpreter derivatives;
  Interpreter jacobian;
  std::vector<JacobianEntry> pattern;
  std::array<std::array<CompiledOnce<Kernel>, 2>, 3> kernels;  ///< by Exponential, then by Lanes
  CompiledOnce<Kernel> damping;
  CompiledOnce<Kernel> rush_larsen;
  std::array<CompiledOnce<BandedKernel>, 3> banded_kernels;  ///< by Exponential
  CompiledOnce<BandedKernel> banded_rush_larsen;
  Memo<std::pair<std::vector<Method>, Lanes>, OwnedCode> steps;
  Memo<std::tuple<std::vector<std::size_t>, JacobianPart, Lanes>, OwnedCode> groups;
  Memo<std::pair<std::vector<std::size_t>, JacobianPart>, GroupShape> shapes;
};

Cell::Cell(Model model) : shared_(std::make_shared<Shared>()), parameters_(model.parameter_values) {
  Graph graph = model.graph;
  const std::vector<NodeId> roots = model.derivatives();
  std::vector<NodeId> initial;
  std::vector<NodeId> entries;
  for (std::size_t column = 0; column < roots.size(); ++column) {
    initial.push_back(model.states[column].initial);
    const std::vector<NodeId> slopes = differentiate(graph, roots, column);
    for (std::size_t row = 0; row < roots.size(); ++row) {
      if (graph.at(slopes[row]).is(0) && row != column) continue;
      shared_->pattern.push_back({row, column});
      entries.push_back(slopes[row]);
    }
  }
  shared_->initial_state = Interpreter(graph, initial);
  shared_->derivatives = Interpreter(graph, roots);
  shared_->jacobian = Interpreter(graph, entries);
  shared_->model = std::move(model);
}

Cell Cell::with_parameters(std::vector<double> values) const {
  if (values.size() != parameters_.size()) throw std::logic_error("each free parameter needs one value");
  Cell cell = *this;
  cell.parameters_ = std::move(values);
  return cell;
}

const Model& Cell::model() const { return shared_->model; }
const Interpreter& Cell::derivatives() const { return shared_->derivatives; }
const std::vector<JacobianEntry>& Cell::jacobian_pattern() const { return shared_->pattern; }
const Interpreter& Cell::jacobian() const { return shared_->jacobian; }
std::vector<double> Cell::initial_state() const { return shared_->initial_state(inputs({})); }

std::vector<std::size_t> Cell::rows(Exponential which) const {
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < size(); ++i) {
    if (which == Exponential::All || (which == Exponential::Gates && model().states[i].is_exponential()))
      chosen.push_back(i);
  }
  return chosen;
}

std::vector<double> Cell::inputs(std::span<const double> state, double time, bool paced) const {
  std::vector<double> values(model().parameter_input(0));
  std::copy(state.begin(), state.end(), values.begin());
  values[model().time_input()] = time;
  values[model().stimulus_input()] = paced ? 1 : 0;
  values.insert(values.end(), parameters_.begin(), parameters_.end());
  return values;
}

const Kernel& Cell::kernel(Exponential which, Lanes lanes) const {
  return *shared_->kernels[static_cast<std::size_t>(which)][static_cast<std::size_t>(lanes)].get([&] {
    Graph graph = model().graph;
    return optimised_kernel(graph, model(), reaction_outputs(graph, *this, which), lanes);
  });
}

const Kernel& Cell::rush_larsen_kernel() const {
  return *shared_->rush_larsen.get([&] {
    Graph graph = model().graph;
    return optimised_kernel(graph, model(), rush_larsen_outputs(graph, model()), Lanes::Widest);
  });
}

const BandedKernel* Cell::banded_kernel(Exponential which) const {
  return shared_->banded_kernels[static_cast<std::size_t>(which)].get([&] {
    Graph graph = model().graph;
    return BandedKernel::of(graph, model(), reaction_outputs(graph, *this, which));
  });
}

const BandedKernel* Cell::banded_rush_larsen_kernel() const {
  return shared_->banded_rush_larsen.get([&] {
    Graph graph = model().graph;
    return BandedKernel::of(graph, model(), rush_larsen_outputs(graph, model()));
  });
}

CompiledCode Cell::step_code(const std::vector<Method>& methods, Lanes lanes) const {
  const auto compile = [&] {
    Graph graph = model().graph;
    return quickest_code(graph, model(), step_outputs(graph, model(), methods), lanes);
  };
  return shared_->steps.get({methods, lanes}, compile)->view();
}

CompiledCode Cell::group_code(const std::vector<std::size_t>& states, JacobianPart part, Lanes lanes) const {
  const auto compile = [&] {
    Graph graph = model().graph;
    std::vector<JacobianEntry> pattern;
    return quickest_code(graph, model(), group_outputs(graph, model(), states, part, pattern), lanes);
  };
  return shared_->groups.get({states, part, lanes}, compile)->view();
}

const GroupShape& Cell::group_shape(const std::vector<std::size_t>& states, JacobianPart part) const {
  return *shared_->shapes.get({states, part}, [&] { return shape_of(*this, states, part); });
}

const Kernel& Cell::damping_kernel() const {
  return *shared_->damping.get([] {
    Graph graph;
    const Expr damped = graph.input(0) * damping_factor(graph.input(1) * graph.input(2));
    return std::make_unique<Kernel>(graph, std::array{damped.id()}, 2);
  });
}

}  // namespace dtcrit
