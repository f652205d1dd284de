#include "solvers/run/grouped_cells.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

/// The parts of the Jacobian that a method evaluates beside the slopes, in one call or another.
std::vector<JacobianPart> evaluations_of(Method method) {
  if (method == Method::Cvode) return {};
  if (method == Method::Rosenbrock) return {JacobianPart::None, JacobianPart::Whole};
  return {jacobian_needed_by(method)};
}

}  // namespace

void compile_methods(const Cell& cell, const StateMethods& methods, Lanes lanes) {
  static_cast<void>(cell.step_code(methods.of_state, lanes));
  for (const auto& [method, states] : methods.groups) {
    if (method == Method::Cvode) static_cast<void>(cell.kernel(Exponential::None, lanes));
    for (const JacobianPart part : evaluations_of(method)) static_cast<void>(cell.group_code(states, part, lanes));
  }
}

class GroupedCells::Group final : GroupEquations {
 public:
  Group(GroupedCells& cells, const StateMethods::Group& group)
      : cells_(cells), states_(group.states), part_(jacobian_needed_by(group.method)) {
    const std::size_t width = cells.work_.view().width;
    values_ = Field::compact(states_.size(), width);
    if (group.method == Method::Cvode) return;
    const GroupShape& shape = cells.cell_.group_shape(states_, part_);
    drivers_ = shape.drivers;
    evaluated_ = Field::compact(states_.size() + shape.pattern.size(), width);
    stepper_.emplace(group.method, shape, width);
    for (const JacobianPart part : evaluations_of(group.method))
      runners_.try_emplace(part, cells.cell_.group_code(states_, part, cells.lanes_), cells.first_inputs_, width);
  }

  /// Leaves the state as it is, for the other groups to start from.
  std::optional<Unconverged> advance(const Rows& state, std::span<const double> inputs) {
    const Rows work = cells_.work_.view().columns(0, state.width);
    for (const std::size_t driver : drivers_) copy_rows(work.rows(driver), state.rows(driver));
    inputs_.assign(inputs.begin(), inputs.end());
    const double time = inputs[cells_.cell_.model().time_input()];
    std::optional<Unconverged> failure = stepper_->advance(*this, take_from(state), time, inputs.back());
    if (failure) failure->state = states_[failure->state];
    return failure;
  }

  Rows take_from(const Rows& state) {
    const Rows values = values_.view().columns(0, state.width);
    for (std::size_t k = 0; k < states_.size(); ++k) copy_rows(values.rows(k), state.rows(states_[k]));
    return values;
  }

  void give_to(const Rows& state) { put(values_.view(), state); }

 private:
  void put(const Rows& values, const Rows& state) const {
    for (std::size_t k = 0; k < states_.size(); ++k)
      copy_rows(state.rows(states_[k]), values.rows(k).columns(0, state.width));
  }

  Rows evaluate(const Rows& values, double time, bool with_jacobian) override {
    const Model& model = cells_.cell_.model();
    const Rows work = cells_.work_.view().rows(0, model.states.size()).columns(0, values.width);
    put(values, work);
    inputs_[model.time_input()] = time;
    KernelRunner& runner = runners_.at(with_jacobian ? part_ : JacobianPart::None);
    runner.set_inputs(inputs_);
    const Rows evaluated = evaluated_.view().columns(0, values.width);
    runner.run(work, evaluated);
    if (const auto own = std::ranges::find(states_, model.potential); own != states_.end())
      add_scaled(evaluated.rows(static_cast<std::size_t>(own - states_.begin())), 1, cells_.applied(values.width));
    return evaluated;
  }

  GroupedCells& cells_;
  const std::vector<std::size_t>& states_;
  JacobianPart part_;
  std::vector<std::size_t> drivers_;
  std::vector<double> inputs_;
  Field values_, evaluated_;
  std::optional<GroupStepper> stepper_;
  std::map<JacobianPart, KernelRunner> runners_;
};

GroupedCells::GroupedCells(const Cell& cell, const StateMethods& methods, Lanes lanes, std::span<const double> inputs,
                           std::size_t width)
    : cell_(cell),
      methods_(methods),
      lanes_(lanes),
      first_inputs_(inputs.begin(), inputs.end()),
      applied_(Field::compact(1, width)),
      work_(Field::compact(cell.size() + 1, width)) {
  for (const StateMethods::Group& group : methods.groups) groups_.push_back(std::make_unique<Group>(*this, group));
}

GroupedCells::~GroupedCells() = default;

std::optional<Unconverged> GroupedCells::advance(const Rows& state, std::span<const double> inputs,
                                                 const Integrate& integrate) {
  std::optional<Unconverged> first_failure;
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    if (methods_.groups[k].method == Method::Cvode) {
      const Rows copy = work_.view().rows(0, state.count).columns(0, state.width);
      copy_rows(copy, state);
      integrate(k, copy);
      groups_[k]->take_from(copy);
    } else if (const auto failure = groups_[k]->advance(state, inputs); !first_failure) {
      first_failure = failure;
    }
  }
  advance_one_by_one(state, inputs);
  for (const std::unique_ptr<Group>& group : groups_) group->give_to(state);
  return first_failure;
}

void GroupedCells::advance_one_by_one(const Rows& state, std::span<const double> inputs) {
  const Rows next = work_.view().columns(0, state.width);
  first_inputs_.back() = inputs.back();
  auto step = steps_.find(inputs.back());
  if (step == steps_.end())
    step =
        steps_.try_emplace(inputs.back(), cell_.step_code(methods_.of_state, lanes_), first_inputs_, work_.view().width)
            .first;
  step->second.set_inputs(inputs);
  step->second.run(state, next);
  copy_rows(state, next.rows(0, state.count));
  assign(
      state.rows(cell_.model().potential),
      [](double value, double gain, double stimulus) { return value + gain * stimulus; },
      state.rows(cell_.model().potential), next.rows(state.count), applied(state.width));
}

}  // namespace dtcrit
