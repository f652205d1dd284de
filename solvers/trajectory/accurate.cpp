#include "solvers/trajectory/accurate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lib/model/passes/stimulus.hpp"
#include "lib/support/error.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/trajectory/cvode.hpp"
#include "solvers/trajectory/newton_matrix.hpp"

namespace dtcrit {
namespace {

/// The method of lines. A single cell is interpreted: that is over before it could have been compiled.
class CableProblem final : public StiffProblem {
 public:
  CableProblem(const Cell& cell, const Cable& cable, const Stimulus& stimulus)
      : cell_(cell),
        stimulus_(stimulus),
        nodes_(cable.nodes()),
        stride_(nodes_ == 1 ? 1 : padded(nodes_)),
        diffusion_(cable.diffusion(1)),
        weights_(stimulus.weights(cable)),
        newton_(cell, nodes_, cable.coupling()),
        inputs_(cell.inputs({}, 0, stimulus.source == Stimulus::Source::File)),
        entries_(cell.jacobian_pattern().size()),
        spread_(nodes_) {}

  [[nodiscard]] Rows rows(double* values) const { return {values, stride_, cell_.size(), nodes_}; }

  /// One value of each state, repeated at every node.
  [[nodiscard]] std::vector<double> spread(std::span<const double> state) const {
    std::vector<double> values;
    for (const double value : state) values.insert(values.end(), stride_, value);
    return values;
  }

  /// Between two jumps, time is kept off the ends, where the equations might take the other side.
  void confine_time(double begin, double end) {
    const double margin = std::min((end - begin) / 4, 2e-9 + 4e-12 * end);
    interval_ = {begin + margin, end - margin};
  }

  void derivative(double time, double* y, double* out) override {
    time = set_time(time);
    const Rows state = rows(y);
    const Rows slope = rows(out);
    const std::size_t potential = cell_.model().potential;
    if (nodes_ == 1) {
      load(state, 0);
      cell_.derivatives().evaluate(inputs_, {out, state.count}, workspace_);
    } else {
      const Kernel& kernel = cell_.kernel(Exponential::None);
      kernel.prepare(inputs_, uniforms_, workspace_);
      kernel.run(state, uniforms_, slope);
      assign(slope.columns(nodes_, stride_), [] { return 0.0; });
    }
    diffusion_->apply(state.span(potential), spread_);
    const double applied = stimulus_.applied(time);
    for (std::size_t node = 0; node < nodes_; ++node)
      slope[potential][node] += spread_[node] + applied * weights_[node];
  }

  void factor(double time, double* y, double gamma, bool renew) override {
    set_time(time);
    for (std::size_t node = 0; renew && node < nodes_; ++node) {
      load(rows(y), node);
      cell_.jacobian().evaluate(inputs_, entries_, workspace_);
      // The Jacobian only steers Newton's method here, so an infinite entry (of a root at 0) can be dropped.
      std::replace_if(
          entries_.begin(), entries_.end(), [](double entry) { return !std::isfinite(entry); }, 0.0);
      newton_.set_jacobian(node, entries_);
    }
    newton_.factor(gamma);
  }

  void solve(double* values) override { newton_.solve(rows(values)); }

  /// Where a solution slides along a discontinuity, no step meets a tolerance. This takes a short linearly
  /// implicit Euler step regardless, leaves its slope in `slope`, and returns the new time.
  double force_step(double time, double end, double* y, std::vector<double>& slope, bool renew) {
    const std::size_t potential = cell_.model().potential;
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
      if (std::abs(slope[k]) < 1e30 && std::abs(y[k] += step * slope[k]) < 1e30) continue;
      throw SolverError(
          fmt::format("{}: the model cannot be solved beyond t = {:.6g} ms, where {} runs away or becomes undefined",
                      cell_.model().file, time, cell_.model().states[k / stride_].name));
    }
    return step == end - time ? end : time + step;
  }

 private:
  double set_time(double time) {
    return inputs_[cell_.model().time_input()] = std::clamp(time, interval_.low, interval_.high);
  }
  void load(const Rows& state, std::size_t node) {
    for (std::size_t i = 0; i < state.count; ++i) inputs_[i] = state[i][node];
  }

  const Cell& cell_;
  const Stimulus& stimulus_;
  std::size_t nodes_;
  std::size_t stride_;
  std::unique_ptr<Diffusion> diffusion_;
  std::vector<double> weights_;
  NewtonMatrix newton_;
  Range interval_;
  std::vector<double> inputs_, entries_, spread_, uniforms_, workspace_;
};

/// The size below which a state's value no longer matters.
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

/// A cable's steps follow its busiest node. Each recorded node keeps only those at which it has moved.
class Recorder {
 public:
  Recorder(const Model& model, std::size_t node, double position, std::vector<double> negligible)
      : model_(model),
        node_(node),
        negligible_(std::move(negligible)),
        sizes_(negligible_),
        state_(sizes_),
        slope_(sizes_) {
    history_.position = position;
  }

  void offer(double time, const Rows& state, const Rows& slope, bool is_corner) {
    if (is_pending_ && has_moved(time, state, slope)) history_.append(time_, state_, slope_);
    time_ = time;
    for (std::size_t i = 0; i < state.count; ++i) {
      state_[i] = state[i][node_];
      slope_[i] = slope[i][node_];
      sizes_[i] = std::max(sizes_[i], std::abs(state_[i]) / (i == model_.potential ? 3 : 10));
    }
    is_pending_ = !is_corner;
    if (is_corner) history_.append(time_, state_, slope_);
  }

  History take() { return std::move(history_); }

 private:
  [[nodiscard]] bool has_moved(double time, const Rows& state, const Rows& slope) const {
    const std::size_t last = history_.times.size() - 1;
    const double elapsed = time - history_.times[last];
    for (std::size_t i = 0; i < state.count; ++i) {
      const double kept = history_.state(last)[i];
      const double change = std::max({std::abs(state[i][node_] - kept), elapsed * std::abs(slope[i][node_]),
                                      elapsed * std::abs(history_.slope(last)[i])});
      const Role role = model_.states[i].role;
      if (change > 0.06 * (role == Role::Potential ? sizes_[i]
                           : role == Role::Gate    ? 1
                                                   : std::max(sizes_[i], std::abs(kept))))
        return true;
      // A pool that almost empties can be stiffest at its lowest, far below the scale of its other changes.
      const bool bottoms_out = role == Role::Other && slope_[i] < 0 && slope[i][node_] >= 0;
      if (bottoms_out && state_[i] > 1e-5 * negligible_[i] && state_[i] < 0.94 * kept) return true;
    }
    return elapsed > 10;
  }

  const Model& model_;
  std::size_t node_;
  std::vector<double> negligible_, sizes_, state_, slope_;
  double time_ = 0;
  bool is_pending_ = false;
  History history_;
};

std::vector<double> interval_ends(const Cell& cell, const Stimulus& stimulus, double end_time) {
  const bool paced = stimulus.source == Stimulus::Source::File;
  std::vector<double> ends = switching_times(cell.model(), cell.inputs({}, 0, paced), end_time);
  if (stimulus.source == Stimulus::Source::Applied)
    ends.insert(ends.end(), {stimulus.start, stimulus.start + stimulus.duration});
  std::erase_if(ends, [&](double time) { return time < 1e-8 || time > end_time - 1e-8; });
  ends.push_back(end_time);
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end(), [](double a, double b) { return b - a < 1e-8; }), ends.end());
  return ends;
}

}  // namespace

std::vector<History> solve_cable(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                 std::span<const double> start, double end_time, std::span<const std::size_t> nodes,
                                 const std::function<void(const Rows&)>& observe, double tolerance) {
  const FlushDenormals flush;
  const Model& model = cell.model();
  CableProblem problem(cell, cable, stimulus);
  const std::vector<double> negligible = negligible_sizes(model, start);
  std::vector<double> buffer = problem.spread(negligible);
  for (double& size : buffer) size *= tolerance;
  Cvode cvode(problem, problem.spread(start), tolerance, buffer);
  std::vector<Recorder> recorders;
  for (const std::size_t node : nodes) recorders.emplace_back(model, node, cable.position(node)[0], negligible);
  const auto record = [&](double time, double* slope, bool is_corner) {
    for (Recorder& recorder : recorders)
      recorder.offer(time, problem.rows(cvode.state()), problem.rows(slope), is_corner);
    if (observe) observe(problem.rows(cvode.state()));
  };
  const auto record_corner = [&](double time) {
    problem.derivative(time, cvode.state(), buffer.data());
    record(time, buffer.data(), true);
  };

  const double longest_step = varies_smoothly_with_time(model) ? 0.25 : 10;
  double time = 0;
  for (const double end : interval_ends(cell, stimulus, end_time)) {
    const double longest =
        stimulus.applied((time + end) / 2) != 0 ? std::min(longest_step, stimulus.duration / 10) : longest_step;
    problem.confine_time(time, end);
    record_corner(time);
    for (std::size_t forced_steps = 250; time < end; forced_steps = std::min<std::size_t>(2 * forced_steps, 4000)) {
      cvode.restart(time, end, longest);
      double checkpoint = time;
      for (std::size_t steps = 1; time < end && cvode.step(); ++steps) {
        time = cvode.time();
        record(time, cvode.slope(), time >= end);
        // Even an upstroke moves on by more than a microsecond in ten steps.
        if (steps % 1000 == 0 && time - std::exchange(checkpoint, time) < 0.1) break;
      }
      for (std::size_t k = 0; k < forced_steps && time < end; ++k) {
        time = problem.force_step(time, end, cvode.state(), buffer, k % 10 == 0);
        record(time, buffer.data(), time >= end);
      }
    }
  }
  std::vector<History> histories;
  histories.reserve(recorders.size());
  for (Recorder& recorder : recorders) histories.push_back(recorder.take());
  return histories;
}

}  // namespace dtcrit
