#include "solvers/trajectory/poles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace dtcrit {

namespace {

std::vector<NodeId> varying_denominators(const Model& model) {
  const std::vector<bool> stateful = model.graph.depends_on(0, model.states.size());
  std::vector<NodeId> denominators;
  for (const NodeId id : model.graph.reachable(model.derivatives())) {
    const Node node = model.graph[id];
    if (node.op == Op::Divide && stateful[node.operands[1]]) denominators.push_back(node.operands[1]);
  }
  return denominators;
}

/// The straight line between two sets of the model's inputs, on which one denominator changes its sign.
class Crossing {
 public:
  Crossing(const Cell& cell, NodeId denominator, std::vector<double> from, std::vector<double> to)
      : cell_(cell),
        node_(denominator),
        from_(std::move(from)),
        to_(std::move(to)),
        denominator_(cell.model().graph, {&denominator, 1}) {
    const bool starts_negative = denominator_(from_)[0] < 0;
    double beyond = 1;
    for (int halving = 0; halving < 50; ++halving) {
      const double middle = (root_ + beyond) / 2;
      if ((denominator_(inputs_at(middle))[0] < 0) == starts_negative)
        root_ = middle;
      else
        beyond = middle;
    }
  }

  /// At a pole, coming a hundred times closer makes the derivative about a hundred times larger.
  [[nodiscard]] std::vector<Pole> poles() const {
    const std::vector<double> near = cell_.derivatives()(inputs_at(root_ - 1e-4));
    const std::vector<double> nearer = cell_.derivatives()(inputs_at(root_ - 1e-6));
    const std::vector<double> at_root = inputs_at(root_);
    std::vector<Pole> found;
    for (std::size_t state = 0; state < near.size(); ++state) {
      if (std::abs(nearer[state]) <= 50 * std::abs(near[state]) || !uses_denominator(state)) continue;
      const std::size_t moving = driver();
      found.push_back({state, at_root[cell_.model().time_input()], moving, at_root[moving]});
    }
    return found;
  }

 private:
  /// Another equation may be all but zero, and then jump by its round-off.
  [[nodiscard]] bool uses_denominator(std::size_t state) const {
    const Model& model = cell_.model();
    return std::ranges::any_of(model.graph.reachable({&model.states[state].derivative, 1}), [&](NodeId id) {
      return model.graph[id].op == Op::Divide && model.graph[id].operands[1] == node_;
    });
  }

  [[nodiscard]] std::vector<double> inputs_at(double part) const {
    std::vector<double> inputs(from_.size());
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = std::lerp(from_[i], to_[i], part);
    return inputs;
  }

  [[nodiscard]] std::size_t driver() const {
    const double before = denominator_(from_)[0];
    std::pair<double, std::size_t> largest{0, 0};
    for (std::size_t i = 0; i < cell_.size(); ++i) {
      std::vector<double> inputs = from_;
      inputs[i] = to_[i];
      largest = std::max(largest, {std::abs(denominator_(inputs)[0] - before), i});
    }
    return largest.second;
  }

  const Cell& cell_;
  NodeId node_;
  std::vector<double> from_, to_;
  Interpreter denominator_;
  double root_ = 0;
};

/// A state that grows near a pole can hold the solution there, or turn it back, so that the denominator never changes
/// its sign. It then does so when one state is nudged.
std::optional<Crossing> crossing_beside(const Cell& cell, NodeId denominator, const std::vector<double>& inputs) {
  constexpr double nudge = 1e-4;  // of the state's value
  const Interpreter value(cell.model().graph, {&denominator, 1});
  const double here = value(inputs)[0];
  for (std::size_t i = 0; i < cell.size(); ++i) {
    for (const double factor : {1 - nudge, 1 + nudge}) {
      std::vector<double> beside = inputs;
      beside[i] *= factor;
      if (here * value(beside)[0] < 0) return Crossing(cell, denominator, inputs, beside);
    }
  }
  return std::nullopt;
}

/// What the samples so far have shown of one denominator.
struct Course {
  double latest = 0;
  int crossings = 0;
  double smallest = HUGE_VAL;
  std::size_t smallest_at = 0;
};

void add_poles(const Cell& cell, const History& site, std::map<std::size_t, Pole>& by_state) {
  constexpr int crossings_examined = 2;  // of each denominator; an oscillating cell would repeat them without end
  const std::vector<NodeId> denominators = varying_denominators(cell.model());
  const Interpreter interpreter(cell.model().graph, denominators);
  const auto inputs_at = [&](std::size_t sample) { return cell.inputs(site.state(sample), site.times[sample]); };
  const auto examine = [&](const Crossing& crossing) {
    for (const Pole& pole : crossing.poles()) by_state.try_emplace(pole.state, pole);
  };
  std::vector<Course> courses(denominators.size());
  std::vector<double> values(denominators.size());
  std::vector<double> workspace;
  for (std::size_t sample = 0; sample < site.times.size(); ++sample) {
    interpreter.evaluate(inputs_at(sample), values, workspace);
    for (std::size_t k = 0; k < values.size(); ++k) {
      Course& course = courses[k];
      if (course.latest * values[k] < 0 && ++course.crossings <= crossings_examined)
        examine({cell, denominators[k], inputs_at(sample - 1), inputs_at(sample)});
      course.latest = values[k];
      if (std::abs(values[k]) < course.smallest) {
        course.smallest = std::abs(values[k]);
        course.smallest_at = sample;
      }
    }
  }
  for (std::size_t k = 0; k < courses.size(); ++k) {
    if (courses[k].crossings > 0) continue;
    if (const auto crossing = crossing_beside(cell, denominators[k], inputs_at(courses[k].smallest_at)))
      examine(*crossing);
  }
}

std::vector<Pole> listed(const std::map<std::size_t, Pole>& by_state) {
  std::vector<Pole> poles;
  poles.reserve(by_state.size());
  for (const auto& entry : by_state) poles.push_back(entry.second);
  return poles;
}

}  // namespace

std::vector<Pole> find_poles(const Cell& cell, const History& history) {
  std::map<std::size_t, Pole> by_state;
  add_poles(cell, history, by_state);
  return listed(by_state);
}

std::vector<Pole> find_poles(const Study& study) {
  std::map<std::size_t, Pole> by_state;
  for (const std::size_t key : study.trajectory.key_sites) add_poles(study.cell, study.trajectory.sites[key], by_state);
  return listed(by_state);
}

std::string describe(const Model& model, const Pole& pole) {
  return fmt::format(
      "the equation of {} has a pole, which the solution meets by t = {:.4g} ms, where {} = {:.4g}; a step of any "
      "size that lands very near it can throw {} far off, so mend the model if that state matters",
      model.states[pole.state].name, pole.time, model.states[pole.driver].name, pole.driver_value,
      model.states[pole.state].name);
}

}  // namespace dtcrit
