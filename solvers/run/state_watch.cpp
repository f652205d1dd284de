#include "solvers/run/state_watch.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t chunk = CalmTest::chunk;

bool has_any(std::span<const char> flags) { return std::memchr(flags.data(), 1, flags.size()) != nullptr; }

}  // namespace

StateWatch::StateWatch(std::vector<StateLimits> limits, const Rows& start, std::size_t threads)
    : limits_(std::move(limits)),
      calm_(limits_),
      threads_(threads),
      previous_(Field::compact(start.count, start.width)),
      swings_(previous_),
      is_amiss_((start.width + chunk - 1) / chunk),
      is_swinging_(is_amiss_.size() * start.count) {
  restart(start);
}

void StateWatch::restart(const Rows& state) {
  copy_rows(previous_.view(), state);
  if (!has_any(is_swinging_)) return;
  std::ranges::fill(is_swinging_, 0);
  assign(swings_.view(), [] { return 0.0; });
}

std::optional<StateWatch::Finding> StateWatch::inspect(const Rows& state, bool only_bounds) {
  const auto inspect_nodes = [&](std::size_t first, std::size_t last, std::size_t /*thread*/) {
    const CalmTest::Chunks doubted = calm_.doubt(state.columns(first, last), previous_.view().columns(first, last));
    for (std::size_t begin = first; begin < last; begin += chunk) {
      const bool needs_look = doubted[(begin - first) / chunk] || has_any(swinging_rows(begin));
      is_amiss_[begin / chunk] =
          needs_look && count_swings(state, begin, std::min(last, begin + chunk), only_bounds) ? 1 : 0;
    }
  };
  constexpr std::size_t grain = CalmTest::most_chunks * chunk;
  if (state.width <= grain)
    inspect_nodes(0, state.width, 0);
  else
    parallel_ranges(state.width, grain, threads_, inspect_nodes);
  return has_any(is_amiss_) ? std::optional(explain(state)) : std::nullopt;
}

std::span<char> StateWatch::swinging_rows(std::size_t node) {
  return std::span(is_swinging_).subspan(node / chunk * limits_.size(), limits_.size());
}

/// Returns whether anything is amiss in one chunk; only then does explain() look for what.
bool StateWatch::count_swings(const Rows& state, std::size_t begin, std::size_t end, bool only_bounds) {
  const Rows values = state.columns(begin, end);
  const Rows previous = previous_.view().columns(begin, end);
  const Rows swings = swings_.view().columns(begin, end);
  const std::span<char> is_swinging = swinging_rows(begin);
  bool is_amiss = false;
  for (std::size_t row = 0; row < values.count; ++row) {
    if (is_swinging[row] == 0 && calm_.doubt(values.rows(row), previous.rows(row), row).none()) continue;
    is_swinging[row] = 0;
    const Range& allowed = only_bounds ? limits_[row].bounded : limits_[row].sound;
    const double swing = only_bounds ? HUGE_VAL : limits_[row].swing;
    for (std::size_t node = 0; node < values.width; ++node) {
      const double value = values[row][node];
      const double change = value - std::exchange(previous[row][node], value);
      double& count = swings[row][node];
      if (std::abs(change) > swing) {
        count = std::copysign((change * count < 0 ? std::abs(count) : 0.0) + 1, change);
        is_swinging[row] = 1;
        is_amiss = is_amiss || std::abs(count) >= oscillation_swings;
      } else {
        count = 0;
      }
      is_amiss = is_amiss || !allowed.contains(value);
    }
  }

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
