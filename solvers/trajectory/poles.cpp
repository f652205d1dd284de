#include "solvers/trajectory/poles.hpp"

#include <fmt/core.h>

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

/// The straight line between two neighbouring samples, on which one denominator changes its sign.
class Crossing {
 public:
  Crossing(const Study& study, const History& site, std::size_t sample, NodeId denominator)
      : cell_(study.cell), site_(site), sample_(sample), denominator_(study.model().graph, {&denominator, 1}) {
    const bool starts_negative = denominator_(inputs_at(0))[0] < 0;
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
      if (std::abs(nearer[state]) <= 50 * std::abs(near[state])) continue;
      const std::size_t moving = driver();
      found.push_back({state, at_root[cell_.model().time_input()], moving, at_root[moving]});
    }
    return found;
  }

 private:
  [[nodiscard]] std::vector<double> inputs_at(double part) const {
    std::vector<double> state(cell_.size());
    for (std::size_t i = 0; i < state.size(); ++i)
      state[i] = std::lerp(site_.state(sample_ - 1)[i], site_.state(sample_)[i], part);
    return cell_.inputs(state, std::lerp(site_.times[sample_ - 1], site_.times[sample_], part));
  }

  [[nodiscard]] std::size_t driver() const {
    const double before = denominator_(inputs_at(0))[0];
    std::pair<double, std::size_t> largest{0, 0};
    for (std::size_t i = 0; i < cell_.size(); ++i) {
      std::vector<double> inputs = inputs_at(0);
      inputs[i] = site_.state(sample_)[i];
      largest = std::max(largest, {std::abs(denominator_(inputs)[0] - before), i});
    }
    return largest.second;
  }

  const Cell& cell_;
  const History& site_;
  std::size_t sample_;
  Interpreter denominator_;
  double root_ = 0;
};

/// A state that blows up at a pole can hold the solution there, so that the denominator never changes its sign.
/// It is then a difference of two terms that cancel at the end of the solution.
void add_capturing_poles(const Study& study, NodeId denominator, std::map<std::size_t, Pole>& by_state) {
  constexpr double cancellation = 1e-5;
  const Model& model = study.model();
  const Node node = model.graph[denominator];
  if (node.op != Op::Add && node.op != Op::Subtract) return;
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  const std::vector<double> inputs = study.cell.inputs(site.last_state(), site.times.back());
  const std::vector<double> values = Interpreter(model.graph, std::array{denominator, node.operands[0]})(inputs);
  if (!(std::abs(values[0]) < cancellation * std::abs(values[1]))) return;
  std::size_t driver = model.states.size();
  for (const NodeId id : model.graph.reachable(std::array{denominator})) {
    if (model.graph[id].op == Op::Input) driver = std::min(driver, model.graph[id].input());
  }
  for (std::size_t state = 0; state < model.states.size(); ++state) {
    if (std::ranges::count(model.graph.reachable(std::array{model.states[state].derivative}), denominator) > 0)
      by_state.try_emplace(state, Pole{state, site.times.back(), driver, inputs[driver]});
  }
}

}  // namespace

std::vector<Pole> find_poles(const Study& study) {
  constexpr int crossings_examined = 2;  // of each denominator; an oscillating cell would repeat them without end
  const std::vector<NodeId> denominators = varying_denominators(study.model());
  const Interpreter values(study.model().graph, denominators);
  std::vector<int> crossings(denominators.size());
  std::map<std::size_t, Pole> by_state;
  for (const std::size_t key : study.trajectory.key_sites) {
    const History& site = study.trajectory.sites[key];
    std::vector<double> before(denominators.size());
    for (std::size_t sample = 0; sample < site.times.size(); ++sample) {
      std::vector<double> now = values(study.cell.inputs(site.state(sample), site.times[sample]));
      for (std::size_t k = 0; k < now.size(); ++k) {
        if (!(before[k] * now[k] < 0) || ++crossings[k] > crossings_examined) continue;
        for (const Pole& pole : Crossing(study, site, sample, denominators[k]).poles())
          by_state.try_emplace(pole.state, pole);
      }
      before = std::move(now);
    }
  }
  for (const NodeId denominator : denominators) add_capturing_poles(study, denominator, by_state);
  std::vector<Pole> poles;
  poles.reserve(by_state.size());
  for (const auto& entry : by_state) poles.push_back(entry.second);
  return poles;
}

std::string describe(const Model& model, const Pole& pole) {
  return fmt::format(
      "the equation of {} has a pole, which the solution meets by t = {:.4g} ms, where {} = {:.4g}; a step of any "
      "size that lands very near it can throw {} far off, so mend the model if that state matters",
      model.states[pole.state].name, pole.time, model.states[pole.driver].name, pole.driver_value,
      model.states[pole.state].name);
}

}  // namespace dtcrit
