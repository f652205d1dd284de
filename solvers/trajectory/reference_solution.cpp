#include "solvers/trajectory/reference_solution.hpp"

#include <algorithm>

#include "lib/model/passes/stimulus.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/trajectory/cable_problem.hpp"

namespace dtcrit {

namespace {

/// A sample is kept when a state has moved by this share of its size, so that cubic interpolation is good enough.
constexpr double notable_move = 0.06;
constexpr double longest_gap = 10;  // ms between samples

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
      double size = std::max(sizes_[i], std::abs(kept));
      if (role == Role::Potential) size = sizes_[i];
      if (role == Role::Gate) size = 1;
      if (change > notable_move * size) return true;
      // A pool that almost empties can be stiffest at its lowest, far below the scale of its other changes.
      const bool bottoms_out = role == Role::Other && slope_[i] < 0 && slope[i][node_] >= 0;
      if (bottoms_out && state_[i] > 1e-5 * negligible_[i] && state_[i] < (1 - notable_move) * kept) return true;
    }
    return elapsed > longest_gap;
  }

  const Model& model_;
  std::size_t node_;
  std::vector<double> negligible_, sizes_, state_, slope_;
  double time_ = 0;
  bool is_pending_ = false;
  History history_;
};

Frame frame_of(double time, const Rows& state) {
  Frame frame{time, {}};
  for (std::size_t i = 0; i < state.count; ++i)
    frame.values.insert(frame.values.end(), state[i], state[i] + state.width);
  return frame;
}

/// Keeps a frame every so many steps. When they are too many it keeps every other one, so memory is bounded.
class FrameKeeper {
 public:
  void offer(double time, const Rows& state) {
    constexpr std::size_t most_frames = 64;
    if (steps_++ % stride_ != 0) return;
    frames_.push_back(frame_of(time, state));
    if (frames_.size() <= most_frames) return;
    for (std::size_t k = 1; 2 * k < frames_.size(); ++k) frames_[k] = std::move(frames_[2 * k]);
    frames_.resize((frames_.size() + 1) / 2);
    stride_ *= 2;
  }
  std::vector<Frame> take() { return std::move(frames_); }

 private:
  std::size_t steps_ = 0;
  std::size_t stride_ = 32;
  std::vector<Frame> frames_;
};

std::vector<Recorder> recorders_at(std::span<const std::size_t> nodes, const Model& model, const Cable& cable,
                                   std::span<const double> start) {
  std::vector<Recorder> recorders;
  for (const std::size_t node : nodes)
    recorders.emplace_back(model, node, cable.position(node)[0], negligible_sizes(model, start));
  return recorders;
}

std::vector<History> histories_of(std::span<Recorder> recorders) {
  std::vector<History> histories;
  for (Recorder& recorder : recorders) histories.push_back(recorder.take());
  return histories;
}

/// A corner is a time at which the slopes may jump. Returns whether to go on.
using StepObserver = std::function<bool(double time, const Rows& state, const Rows& slope, bool is_corner)>;

/// From the uniform `start` at time 0, or else from a frame.
void integrate(const Cell& cell, const Cable& cable, const Stimulus& stimulus, std::span<const double> start,
               const Frame* from, double end_time, double tolerance, const StepObserver& observe) {
  const FlushDenormals flush;
  const std::vector<Stimulus> trains = stimulus.trains();
  std::vector<std::vector<double>> weights;
  weights.reserve(trains.size());
  for (const Stimulus& train : trains) weights.push_back(train.weights(cable));
  CableProblem problem(cell, cable, stimulus, std::move(weights));
  std::vector<double> buffer = problem.spread(negligible_sizes(cell.model(), start));
  for (double& size : buffer) size *= tolerance;
  Cvode cvode(problem, problem.spread(start), tolerance, buffer);
  const Rows state = problem.rows(cvode.state());
  for (std::size_t i = 0; from != nullptr && i < state.count; ++i)
    std::copy_n(from->values.data() + i * state.width, state.width, state[i]);

  // In ms. A smooth stimulus has no corner to stop at, and the solver could step over it.
  const double longest_step = varies_smoothly_with_time(cell.model()) ? 0.25 : 10;
  double time = from == nullptr ? 0 : from->time;
  for (const double end : interval_ends(cell, stimulus, time, end_time)) {
    double longest = longest_step;
    for (const Stimulus& train : trains) {
      if (train.applied((time + end) / 2) != 0) longest = std::min(longest, train.duration / 10);
    }
    problem.confine_time(time, end);
    problem.derivative(time, cvode.state(), buffer.data());
    if (!observe(time, state, problem.rows(buffer.data()), true)) return;
    for (std::size_t forced_steps = 250; time < end; forced_steps = std::min<std::size_t>(2 * forced_steps, 4000)) {
      cvode.restart(time, end, longest);
      double checkpoint = time;
      for (std::size_t steps = 1; time < end && cvode.step(); ++steps) {
        time = cvode.time();
        if (!observe(time, state, problem.rows(cvode.slope()), time >= end)) return;
        // Even an upstroke moves on by more than a microsecond in ten steps.
        if (steps % 1000 == 0 && time - std::exchange(checkpoint, time) < 0.1) break;
      }
      for (std::size_t k = 0; k < forced_steps && time < end; ++k) {
        time = problem.force_step(time, end, cvode.state(), buffer, k % 10 == 0);
        if (!observe(time, state, problem.rows(buffer.data()), time >= end)) return;
      }
    }
  }
}

}  // namespace

CableSolution solve_cable_with_frames(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                      std::span<const double> start, double end_time,
                                      std::span<const std::size_t> nodes,
                                      const std::function<void(const Rows&)>& observe, double tolerance) {
  std::vector<Recorder> recorders = recorders_at(nodes, cell.model(), cable, start);
  FrameKeeper frames;
  integrate(cell, cable, stimulus, start, nullptr, end_time, tolerance,
            [&](double time, const Rows& state, const Rows& slope, bool is_corner) {
              for (Recorder& recorder : recorders) recorder.offer(time, state, slope, is_corner);
              frames.offer(time, state);
              if (observe) observe(state);
              return true;
            });
  return {histories_of(recorders), frames.take()};
}

std::vector<History> solve_cable_to_activation(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                               std::span<const double> start, double end_time,
                                               std::span<const std::size_t> nodes, const Threshold& threshold,
                                               double tolerance) {
  std::vector<Recorder> recorders = recorders_at(nodes, cell.model(), cable, start);
  bool has_rested = false;
  integrate(cell, cable, stimulus, start, nullptr, end_time, tolerance,
            [&](double time, const Rows& state, const Rows& slope, bool is_corner) {
              const bool is_passed = threshold.is_passed(state[cell.model().potential][nodes.back()]);
              const bool has_activated = is_passed && has_rested;
              has_rested = has_rested || !is_passed;
              for (Recorder& recorder : recorders) recorder.offer(time, state, slope, is_corner || has_activated);
              return !has_activated;
            });
  return histories_of(recorders);
}

std::vector<History> solve_cable(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
                                 std::span<const double> start, double end_time, std::span<const std::size_t> nodes,
                                 const std::function<void(const Rows&)>& observe, double tolerance) {
  return solve_cable_with_frames(cell, cable, stimulus, start, end_time, nodes, observe, tolerance).histories;
}

Frame advance_cable(const Cell& cell, const Cable& cable, const Stimulus& stimulus, std::span<const double> start,
                    const Frame& from, double time) {
  Frame result = from;
  if (time < from.time + 1e-7) return result;
  integrate(cell, cable, stimulus, start, &from, time, usual_cable_tolerance,
            [&](double now, const Rows& state, const Rows&, bool) {
              if (now >= time) result = frame_of(now, state);
              return true;
            });
  return result;
}

}  // namespace dtcrit
