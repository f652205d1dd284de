#include "solvers/trajectory/cable_problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/model/passes/stimulus.hpp"

namespace dtcrit {

CableProblem::CableProblem(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                           std::vector<std::vector<double>> weights)
    : cell_(cell),
      trains_(stimulus.trains()),
      weights_(std::move(weights)),
      nodes_(cable.nodes()),
      stride_(nodes_ == 1 ? 1 : padded(nodes_)),
      diffusion_(cable.diffusion(1)),
      newton_(cell, nodes_, cable.coupling(), cable.mass_side()),
      jacobian_(cell),
      is_frozen_(cell.size()),
      inputs_(cell.inputs({}, 0, stimulus.source == Stimulus::Source::File)),
      entries_(cell.jacobian_pattern().size()),
      spread_(nodes_) {}

std::vector<double> CableProblem::spread(std::span<const double> state) const {
  std::vector<double> values;
  for (const double value : state) values.insert(values.end(), stride_, value);
  return values;
}

void CableProblem::confine_time(double begin, double end) {
  const double margin = std::min((end - begin) / 4, 2e-9 + 4e-12 * end);
  interval_ = {begin + margin, end - margin};
}

void CableProblem::derivative(double time, double* y, double* out) {
  time = set_time(time);
  const Rows state = rows(y);
  const Rows slope = rows(out);
  const std::size_t potential = cell_.model().potential;
  if (nodes_ == 1) {
    load(state, 0);
    cell_.derivatives().evaluate(inputs_, {out, state.count}, workspace_);
  } else {
    const Kernel& kernel = cell_.kernel(Exponential::None);
    uniforms_.update(kernel, inputs_);
    kernel.run(state, uniforms_.values(), slope);
    assign(slope.columns(nodes_, stride_), [] { return 0.0; });
  }
  diffusion_->apply(state.span(potential), spread_);
  for (std::size_t k = 0; k < trains_.size(); ++k) {
    const double applied = trains_[k].applied(time);
    for (std::size_t node = 0; applied != 0 && node < nodes_; ++node) spread_[node] += applied * weights_[k][node];
  }
  for (std::size_t node = 0; node < nodes_; ++node) slope[potential][node] += spread_[node];
  for (std::size_t i = 0; i < slope.count; ++i) {
    if (is_frozen_[i]) std::fill_n(slope[i], nodes_, 0.0);
  }
}

void CableProblem::factor(double time, double* y, double gamma, bool renew) {
  set_time(time);
  const std::vector<JacobianEntry>& pattern = cell_.jacobian_pattern();
  const auto load_node = [&](std::size_t node, std::span<double> /*inputs*/) { load(rows(y), node); };
  const auto keep = [&](std::size_t node, std::span<double> entries) {
    for (std::size_t k = 0; k < entries.size(); ++k) {
      // The Jacobian only steers Newton's method here, so an infinite entry (of a root at 0) can be dropped.
      if (!std::isfinite(entries[k]) || is_frozen_[pattern[k].row]) entries[k] = 0;
    }
    newton_.set_jacobian(node, entries);
  };
  if (renew) jacobian_.for_each(nodes_, inputs_, load_node, keep);
  newton_.factor(gamma);
}

double CableProblem::force_step(double time, double end, double* y, std::vector<double>& slope, bool renew) {
  const std::size_t potential = cell_.model().potential;
  if (renew) refuse_blow_up(time, y);
  derivative(time, y, slope.data());
  double fastest = 0;
  double size = 0.5;
  for (std::size_t node = 0; node < nodes_; ++node) {
    fastest = std::max(fastest, std::abs(rows(slope.data())[potential][node]));
    size = std::max(size, std::abs(rows(y)[potential][node]));
  }
  const double step = std::min(end - time, std::clamp(1e-3 * size / fastest, 1e-4, 1e-2));
  factor(time, y, step, renew);
  solve(slope.data());
  for (std::size_t k = 0; k < slope.size(); ++k) {
    y[k] += step * slope[k];
    if (std::abs(slope[k]) < 1e30 && std::abs(y[k]) < 1e30) continue;
    throw SolverError(
        fmt::format("{}: the model cannot be solved beyond t = {:.6g} ms, where {} runs away or becomes undefined, so "
                    "no step is safe",
                    cell_.model().file, time, cell_.model().states[k / stride_].name));
  }
  return step == end - time ? end : time + step;
}

/// An implicit step would jump over a pole of the solution and go on from its far side, as if nothing had happened.
void CableProblem::refuse_blow_up(double time, double* y) {
  constexpr double explosive_rate = 1e4;  // 1/ms: a state that feeds itself this fast multiplies within a forced step
  constexpr double explosive_size = 1e8;  // times its initial value, or times 1
  const std::vector<JacobianEntry>& pattern = cell_.jacobian_pattern();
  const std::vector<double> initial = cell_.initial_state();
  set_time(time);
  for (std::size_t node = 0; node < nodes_; ++node) {
    load(rows(y), node);
    cell_.jacobian().evaluate(inputs_, entries_, workspace_);
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      const auto [state, column] = pattern[k];
      if (state != column) continue;
      const bool feeds_itself = std::isfinite(entries_[k]) && entries_[k] > explosive_rate;
      if (!feeds_itself && std::abs(inputs_[state]) < explosive_size * std::max(1.0, std::abs(initial[state])))
        continue;
      // Whatever runs away drags others along, so one that is merely large is not named as the cause.
      throw SolverError(fmt::format(
          "{}: no step is safe: the model itself blows up, as {} at t = {:.4g} ms", cell_.model().file,
          feeds_itself ? cell_.model().states[state].name + " has a pole" : "its states grow without bound", time));
    }
  }
}

double CableProblem::set_time(double time) {
  return inputs_[cell_.model().time_input()] = std::clamp(time, interval_.low, interval_.high);
}

void CableProblem::load(const Rows& state, std::size_t node) {
  for (std::size_t i = 0; i < state.count; ++i) inputs_[i] = state[i][node];
}

std::vector<double> negligible_sizes(const Model& model, std::span<const double> start) {
  std::vector<double> sizes;
  for (std::size_t i = 0; i < start.size(); ++i) {
    const Role role = model.states[i].role;
    const double size = std::abs(start[i]);
    sizes.push_back(role == Role::Potential ? std::max(0.1, size / 10)
                    : role == Role::Gate    ? 1e-2
                    : size < 1e-12          ? 1e-5
                                            : std::clamp(size / 10, 1e-9, 1e-2));
  }
  return sizes;
}

std::vector<double> interval_ends(const Cell& cell, const Stimulus& stimulus, double begin, double end) {
  const bool paced = stimulus.source == Stimulus::Source::File;
  std::vector<double> ends = switching_times(cell.model(), cell.inputs({}, 0, paced), end);
  for (const Stimulus& train : stimulus.trains()) {
    if (train.source != Stimulus::Source::Applied) continue;
    for (const double onset : train.onsets()) ends.insert(ends.end(), {onset, onset + train.duration});
  }
  std::erase_if(ends, [&](double time) { return time < begin + 1e-8 || time > end - 1e-8; });
  ends.push_back(end);
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end(), [](double a, double b) { return b - a < 1e-8; }), ends.end());
  return ends;
}

}  // namespace dtcrit
