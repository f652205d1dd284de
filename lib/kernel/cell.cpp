#include "lib/kernel/cell.hpp"

#include <algorithm>
#include <mutex>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/exponentials.hpp"
#include "lib/model/passes/products.hpp"

namespace dtcrit {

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

std::vector<NodeId> rush_larsen_outputs(Graph& graph, const Model& model) {
  const Expr dt = graph.input(model.parameter_input(model.parameter_values.size()));
  const std::vector<NodeId> derivatives = model.derivatives();
  std::vector<NodeId> outputs;
  for (std::size_t i = 0; i < derivatives.size(); ++i) {
    Expr change = dt * graph.at(derivatives[i]);
    if (model.states[i].is_exponential()) {
      const Expr exponent = dt * rate_of(graph, model, i, Exponential::Gates);
      // In the usual form of a gate the rate cancels, which saves two divisions.
      const std::optional<NodeId> distance = distance_to_steady(graph, derivatives[i], i);
      change = distance ? -graph.at(*distance) * unary(Op::Expm1, exponent) : change * damping_factor(exponent);
    }
    outputs.push_back((graph.input(i) + change).id());
  }
  return outputs;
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

const Kernel& Cell::damping_kernel() const {
  return *shared_->damping.get([] {
    Graph graph;
    const Expr damped = graph.input(0) * damping_factor(graph.input(1) * graph.input(2));
    return std::make_unique<Kernel>(graph, std::array{damped.id()}, 2);
  });
}

}  // namespace dtcrit
