#include "solvers/run/state_watch.hpp"

#include <algorithm>
#include <utility>

#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

/// Small, so that a front disturbs few nodes beside its own.
constexpr std::size_t chunk = 64;

/// Whether every value is sound and has changed by less than a swing, as is so nearly everywhere and always.
/// Rows that are calm become the previous ones at once. Returns the first row that is not, or their number.
DTCRIT_WIDE_VECTORS
std::size_t pass_calm_rows(const Rows& state, const Rows& previous, const StateLimits* limits, std::size_t first) {
  using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;
  const std::size_t width = state.width;
  for (std::size_t row = first; row < state.count; ++row) {
    const double low = limits[row].sound.low;
    const double high = limits[row].sound.high;
    const double swing = limits[row].swing;
    const double* const now = state[row];
    double* const before = previous[row];
    // The last vector overlaps the one before it, so that nothing beyond the nodes is judged.
    const auto start_of = [width](std::size_t node) { return std::min(node, width - 4); };
    auto is_calm = Four{} == Four{};
    for (std::size_t node = 0; node < width; node += 4) {
      const Four value = *reinterpret_cast<const Four*>(now + start_of(node));
      const Four change = value - *reinterpret_cast<const Four*>(before + start_of(node));
      is_calm &= (value >= low) & (value <= high) & (change <= swing) & (change >= -swing);
    }
    if ((is_calm[0] & is_calm[1] & is_calm[2] & is_calm[3]) == 0) return row;
    for (std::size_t node = 0; node < width; node += 4)
      *reinterpret_cast<Four*>(before + start_of(node)) = *reinterpret_cast<const Four*>(now + start_of(node));
  }
  return state.count;
}

}  // namespace

StateWatch::StateWatch(std::vector<StateLimits> limits, const Rows& start, std::size_t threads)
    : limits_(std::move(limits)),
      threads_(threads),
      previous_(start.count, start.width),
      swings_(previous_),
      is_swinging_((start.width + chunk - 1) / chunk),
      is_amiss_(is_swinging_) {
  restart(start);
}

void StateWatch::restart(const Rows& state) {
  copy_rows(previous_.view(), state);
  for (std::size_t k = 0; k < is_swinging_.size(); ++k) {
    if (std::exchange(is_swinging_[k], 0) != 0)
      assign(swings_.view().columns(k * chunk, std::min(state.width, (k + 1) * chunk)), [] { return 0.0; });
  }
}

std::optional<StateWatch::Finding> StateWatch::inspect(const Rows& state, bool only_bounds) {
  const auto inspect_nodes = [&](std::size_t first, std::size_t last, std::size_t /*thread*/) {
    for (std::size_t begin = first; begin < last; begin += chunk)
      is_amiss_[begin / chunk] = count_swings(state, begin, std::min(last, begin + chunk), only_bounds) ? 1 : 0;
  };
  constexpr std::size_t grain = 16 * chunk;
  if (state.width <= grain)
    inspect_nodes(0, state.width, 0);
  else
    parallel_ranges(state.width, grain, threads_, inspect_nodes);
  if (std::find(is_amiss_.begin(), is_amiss_.end(), 1) == is_amiss_.end()) return std::nullopt;
  return explain(state);
}

/// Returns whether anything is amiss in one chunk; only then does explain() look for what.
bool StateWatch::count_swings(const Rows& state, std::size_t begin, std::size_t end, bool only_bounds) {
  const Rows values = state.columns(begin, end);
  const Rows previous = previous_.view().columns(begin, end);
  const Rows swings = swings_.view().columns(begin, end);
  const bool may_skip_calm = is_swinging_[begin / chunk] == 0 && values.width >= 4;
  bool is_amiss = false;
  bool is_swinging = false;
  for (std::size_t row = 0; row < values.count; ++row) {
    if (may_skip_calm) row = pass_calm_rows(values, previous, limits_.data(), row);
    if (row == values.count) break;
    const Range& allowed = only_bounds ? limits_[row].bounded : limits_[row].sound;
    const double swing = only_bounds ? HUGE_VAL : limits_[row].swing;
    for (std::size_t node = 0; node < values.width; ++node) {
      const double value = values[row][node];
      const double change = value - std::exchange(previous[row][node], value);
      double& count = swings[row][node];
      if (std::abs(change) > swing) {
        count = std::copysign((change * count < 0 ? std::abs(count) : 0.0) + 1, change);
        is_swinging = true;
        is_amiss = is_amiss || std::abs(count) >= oscillation_swings;
      } else {
        count = 0;
      }
      is_amiss = is_amiss || !allowed.contains(value);
    }
  }
  is_swinging_[begin / chunk] = is_swinging ? 1 : 0;
  return is_amiss;
}

StateWatch::Finding StateWatch::explain(const Rows& state) {
  using Kind = Failure::Kind;
  Finding worst{};
  Verdict verdict = Verdict::Degraded;
  double largest = -1;
  for (std::size_t i = 0; i < state.count; ++i) {
    const StateLimits& limits = limits_[i];
    for (std::size_t node = 0; node < state.width; ++node) {
      const double value = state[i][node];
      const bool unbounded = !limits.bounded.contains(value);
      const bool out_of_range = !limits.sound.contains(value);
      if (!out_of_range && std::abs(swings_.view()[i][node]) < oscillation_swings) continue;
      if (unbounded) verdict = Verdict::Diverged;
      const double excess =
          std::isnan(value) ? 1 : std::abs(value - (limits.sound.low + limits.sound.high) / 2) / limits.sound.span();
      if (excess <= largest) continue;
      largest = excess;
      worst = {verdict,
               unbounded      ? Kind::Unbounded
               : out_of_range ? Kind::OutOfRange
                              : Kind::StepOscillation,
               i, node, value};
    }
  }
  worst.verdict = verdict;
  return worst;
}

}  // namespace dtcrit
