#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

namespace dtcrit {

/// The share of an action potential's height that is left when its duration is taken.
inline constexpr double left_at_apd90 = 0.1;
/// In tissue that fires by itself, an activation counts as a wave's only within this share of the time to the next
/// beat.
inline constexpr double before_next_beat = 0.9;

/// The relative tolerance to which tissue is solved, where nothing less will do.
inline constexpr double usual_cable_tolerance = 1e-6;

struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] double span() const { return high - low; }
  [[nodiscard]] bool contains(double value) const { return value >= low && value <= high; }
  [[nodiscard]] Range joined(const Range& other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  [[nodiscard]] double magnitude() const { return high > -low ? high : -low; }
};

/// The potential that counts as activation. Polarity is -1 for a model whose action potential points down.
struct Threshold {
  double level = 0;
  double polarity = 1;

  [[nodiscard]] bool is_passed(double potential) const { return polarity * (potential - level) >= 0; }
};

/// Every node of a tissue at one time: all nodes' first state, then their second, and so on.
struct Frame {
  double time = 0;
  std::vector<double> values;
};

/// The reference solution at one place, sampled closely enough for cubic interpolation. A time appears twice
/// where the slopes jump.
struct History {
  std::size_t states = 0;
  double position = 0;  ///< along the cable, in cm
  std::vector<double> times;
  std::vector<double> values;
  std::vector<double> slopes;

  void append(double time, std::span<const double> state, std::span<const double> slope);
  [[nodiscard]] std::span<const double> state(std::size_t sample) const {
    return {values.data() + sample * states, states};
  }
  [[nodiscard]] std::span<const double> slope(std::size_t sample) const {
    return {slopes.data() + sample * states, states};
  }
  [[nodiscard]] std::vector<double> last_state() const { return state_at(times.back()); }
  [[nodiscard]] std::vector<double> state_at(double time) const;
  /// Of one state, over the samples from a time on.
  [[nodiscard]] Range range(std::size_t index, double from = 0) const;
  /// When one state first passes the threshold from the resting side, from a time on.
  [[nodiscard]] std::optional<double> activation(std::size_t index, const Threshold& threshold, double from = 0) const;
  /// Every time that it does.
  [[nodiscard]] std::vector<double> activations(std::size_t index, const Threshold& threshold) const;
  /// The same history, later by `delay`, and cut at `end`.
  [[nodiscard]] History delayed(double delay, double end) const;
};

struct Beat {
  double activation = 0;
  std::optional<double> repolarisation;  ///< by 90% of the way from the peak to the starting potential
};

/// Empty if the potential never passes the threshold.
std::optional<Beat> first_beat(const History& history, std::size_t potential, const Threshold& threshold);

}  // namespace dtcrit
