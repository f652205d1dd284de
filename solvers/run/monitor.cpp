#include "solvers/run/monitor.hpp"

#include <algorithm>

#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

using Kind = Failure::Kind;

constexpr std::size_t burst = 6;

Range widened(const Range& range, double margin) { return {range.low - margin, range.high + margin}; }

std::vector<std::size_t> choose_witnesses(const Study& study) {
  if (!study.trajectory.fires) return {};
  const Space& space = study.space();
  std::vector<double> distances(space.nodes());
  for (std::size_t node = 0; study.trajectory.propagates && node < space.nodes(); ++node)
    distances[node] = study.stimulus.region.distance_outside(space.position(node));
  // A wave at a quarter of the true speed is poor, but is still a wave.
  const auto [along, across] = study.domain.diffusivity;
  const double slowest = along == across ? 1 : std::sqrt(std::min(along, across) / std::max(along, across));
  const double travelled =
      slowest * study.trajectory.velocity * (study.end_time - study.stimulus.start - study.stimulus.duration) / 4;
  const double needed =
      std::min({travelled, study.trajectory.reach / 2, *std::max_element(distances.begin(), distances.end()) / 2});
  std::vector<std::size_t> nodes;
  for (std::size_t node = 0; node < space.nodes(); ++node) {
    if (distances[node] >= needed) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  constexpr auto names = std::to_array<std::string_view>({"intact", "degraded", "no-wave", "diverged"});
  return names[static_cast<std::size_t>(verdict)];
}

StateLimits state_limits(const Study& study, std::size_t state) {
  const Range range = study.trajectory.ranges[state];
  const Role role = study.model().states[state].role;
  if (role == Role::Potential) {
    const double span = std::max({range.span(), range.magnitude() / 2, 1e-6});
    return {widened(range, span / 4), widened(range, 10 * span), span / 20};
  }
  if (role == Role::Gate) {
    const Range unit{std::min(0.0, range.low), std::max(1.0, range.high)};
    return {widened(unit, unit.span() / 10), widened(unit, 1e6 * unit.span()), unit.span() / 10};
  }
  const double size = std::max(range.magnitude(), 1e-9);
  return {widened(range, 1e3 * std::max(size, 1e-3)), widened(range, 1e6 * std::max(size, 1.0)), size / 2};
}

Monitor::Monitor(const Study& study, double dt, bool every_step, std::size_t threads)
    : study_(study),
      threads_(threads),
      period_(every_step ? 1 : static_cast<std::size_t>(std::clamp(0.1 / dt, 1.0, 100.0))),
      previous_(study.cell.size(), study.space().nodes()),
      swings_(previous_),
      witnesses_(choose_witnesses(study)) {
  for (std::size_t i = 0; i < study.cell.size(); ++i) {
    limits_.push_back(state_limits(study, i));
    std::fill_n(previous_.view()[i], study.space().nodes(), study.start[i]);
  }
}

void Monitor::inspect(const Rows& state, double time, bool is_last) {
  const std::size_t phase = step_++ % period_;
  if (phase >= burst && !is_last) return;
  if (period_ > burst && (phase == 0 || phase >= burst)) {
    copy_rows(previous_.view(), state);
    assign(swings_.view(), [] { return 0.0; });
  }
  inspect_states(state, time);
  if (period_ > burst && phase != 0 && !is_last) return;
  if (verdict_ == Verdict::Intact && study_.domain.tissue == Tissue::Cable) inspect_grid(state, time);
  const double* const potential = state[study_.model().potential];
  if (std::any_of(witnesses_.begin(), witnesses_.end(),
                  [&](std::size_t node) { return study_.threshold->is_passed(potential[node]); }))
    witnesses_.clear();
}

/// A branch-free pass finds whether anything is amiss; only then does explain() look for what.
void Monitor::inspect_states(const Rows& state, double time) {
  const bool only_bounds = verdict_ != Verdict::Intact;
  const double faults = parallel_sum(state.width, threads_, [&](std::size_t begin, std::size_t end) {
    double count = 0;
    for (std::size_t i = 0; i < state.count; ++i) {
      const double low = only_bounds ? limits_[i].bounded.low : limits_[i].sound.low;
      const double high = only_bounds ? limits_[i].bounded.high : limits_[i].sound.high;
      const double swing = only_bounds ? HUGE_VAL : limits_[i].swing;
      const double* const values = state[i];
      double* const previous = previous_.view()[i];
      double* const swings = swings_.view()[i];
#pragma omp simd reduction(+ : count)
      for (std::size_t node = begin; node < end; ++node) {
        const double value = values[node];
        const double change = value - previous[node];
        const double before = swings[node];
        const double run = (change * before < 0 ? std::abs(before) : 0.0) + 1;
        const double now = std::abs(change) > swing ? run : 0.0;
        previous[node] = value;
        swings[node] = std::copysign(now, change);
        count += (value >= low ? 0.0 : 1.0) + (value <= high ? 0.0 : 1.0) + (now >= oscillation_swings ? 1.0 : 0.0);
      }
    }
    return count;
  });
  if (faults > 0) explain(state, time);
}

/// Among states that go wrong in the same step, the one furthest out is named.
void Monitor::explain(const Rows& state, double time) {
  Verdict verdict = Verdict::Degraded;
  Failure worst;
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
      worst = {unbounded      ? Kind::Unbounded
               : out_of_range ? Kind::OutOfRange
                              : Kind::StepOscillation,
               i, time, study_.space().position(node), value};
    }
  }
  note(verdict, worst);
}

void Monitor::inspect_grid(const Rows& state, double time) {
  const std::size_t row = study_.model().potential;
  const double* const potential = state[row];
  int swings = 0;
  double last = 0;
  for (std::size_t node = 1; node < state.width; ++node) {
    const double change = potential[node] - potential[node - 1];
    swings = std::abs(change) <= limits_[row].swing ? 0 : change * last < 0 ? swings + 1 : 1;
    last = change;
    if (swings == oscillation_swings)
      return note(Verdict::Degraded,
                  {Kind::GridOscillation, row, time, study_.space().position(node - 2), potential[node - 2]});
  }
}

void Monitor::finish() {
  if (witnesses_.empty() || verdict_ == Verdict::Diverged) return;
  failure_.reset();
  note(Verdict::NoWave, {Kind::NoWave, study_.model().potential, study_.end_time,
                         study_.space().position(witnesses_[0]), study_.threshold->level});
}

void Monitor::note(Verdict verdict, const Failure& failure) {
  verdict_ = std::max(verdict_, verdict);
  if (!failure_) failure_ = failure;
}

}  // namespace dtcrit
