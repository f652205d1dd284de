#include "solvers/trajectory/history.hpp"

#include <algorithm>

namespace dtcrit {

void History::append(double time, std::span<const double> state, std::span<const double> slope) {
  states = state.size();
  times.push_back(time);
  values.insert(values.end(), state.begin(), state.end());
  slopes.insert(slopes.end(), slope.begin(), slope.end());
}

std::vector<double> History::state_at(double time) const {
  const auto after = static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), time) - times.begin());
  const std::span<const double> nearest = state(after == 0 ? 0 : after - 1);
  std::vector<double> result(nearest.begin(), nearest.end());
  if (after == 0 || after == times.size()) return result;
  const double h = times[after] - times[after - 1];
  const double s = (time - times[after - 1]) / h;
  for (std::size_t i = 0; i < states; ++i) {
    const auto [from, to, out, in] = std::array{result[i], state(after)[i], slope(after - 1)[i], slope(after)[i]};
    const double cubic = from + s * s * (3 - 2 * s) * (to - from) + h * s * (1 - s) * ((1 - s) * out - s * in);
    // A cubic dips before a sudden rise, which would be a state that never occurs. A true peak or trough
    // between two samples is no higher than the gentler slope allows.
    const double excursion = out * in < 0 ? h * std::min(std::abs(out), std::abs(in)) / 2 : 0;
    result[i] = std::clamp(cubic, std::min(from, to) - excursion, std::max(from, to) + excursion);
  }
  return result;
}

Range History::range(std::size_t index, double from) const {
  Range result{state(times.size() - 1)[index], state(times.size() - 1)[index]};
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (times[k] >= from) result = {std::min(result.low, state(k)[index]), std::max(result.high, state(k)[index])};
  }
  return result;
}

std::optional<double> History::activation(std::size_t index, const Threshold& threshold, double from) const {
  for (std::size_t k = 1; k < times.size(); ++k) {
    const double before = state(k - 1)[index];
    const double after = state(k)[index];
    if (times[k - 1] >= from && !threshold.is_passed(before) && threshold.is_passed(after)) {
      return times[k - 1] + (times[k] - times[k - 1]) * (threshold.level - before) / (after - before);
    }
  }
  return std::nullopt;
}

std::vector<double> History::activations(std::size_t index, const Threshold& threshold) const {
  std::vector<double> found;
  for (auto time = activation(index, threshold); time; time = activation(index, threshold, *time))
    found.push_back(*time);
  return found;
}

std::optional<Beat> first_beat(const History& history, std::size_t potential, const Threshold& threshold) {
  const auto activation = history.activation(potential, threshold);
  if (!activation) return std::nullopt;
  const double rest = history.state(0)[potential];
  double peak = rest;
  for (std::size_t k = 0; k < history.times.size(); ++k) {
    const double value = history.state(k)[potential];
    if (threshold.polarity * (value - peak) > 0) peak = value;
    const Threshold recovered{rest + left_at_apd90 * (peak - rest), -threshold.polarity};
    if (history.times[k] > *activation && recovered.is_passed(value))
      return Beat{*activation, history.activation(potential, recovered, history.times[k - 1])};
  }
  return Beat{*activation, std::nullopt};
}

History History::delayed(double delay, double end) const {
  History result;
  result.position = position;
  for (std::size_t k = 0; k < times.size() && (k == 0 || times[k] + delay <= end); ++k)
    result.append(times[k] + delay, state(k), slope(k));
  return result;
}

}  // namespace dtcrit
