#include "solvers/trajectory/excitability.hpp"

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {
namespace {

constexpr double probing_tolerance = 1e-5;  // a threshold needs few digits
constexpr double watch_time = 4000;         // ms, in which a slow pacemaker fires

/// Far more than drift: 30 mV, or half a unit in a model whose potential is of order 1.
bool is_large(const Range& range) { return range.span() > (range.magnitude() < 5 ? 0.5 : 30); }

/// An oscillation that goes on is no drift, however small its spikes are.
bool is_spiking(const Range& range) { return range.span() > (range.magnitude() < 5 ? 0.15 : 10); }

/// Upstrokes are the steepest part of a beat.
double polarity_of(const History& history, std::size_t potential, double from) {
  double steepest = 0;
  for (std::size_t k = 0; k < history.times.size(); ++k) {
    if (history.times[k] >= from && std::abs(history.slope(k)[potential]) > std::abs(steepest))
      steepest = history.slope(k)[potential];
  }
  return steepest < 0 ? -1 : 1;
}

void watch_unstimulated(const Cell& cell, Excitability& result) {
  const std::size_t potential = cell.model().potential;
  History alone = solve_cell(cell, {}, result.start, watch_time, probing_tolerance);
  if (!is_spiking(alone.range(potential))) {
    // A cell that starts exactly on an unstable equilibrium stays there only until something touches it.
    std::vector<double> nudged = result.start;
    nudged[potential] += 1e-3 * std::max(1.0, std::abs(nudged[potential]));
    alone = solve_cell(cell, {}, nudged, watch_time, probing_tolerance);
    result.unstable_rest = is_spiking(alone.range(potential));
    if (!result.unstable_rest) return;
  }
  const double settled = watch_time / 4;
  const Range late = alone.range(potential, settled);
  const Threshold threshold{(late.low + late.high) / 2, polarity_of(alone, potential, settled)};
  const double first = alone.activation(potential, threshold).value_or(HUGE_VAL);
  const double second = alone.activation(potential, threshold, first).value_or(HUGE_VAL);
  result.self_firing = is_spiking(late) && second < watch_time;
  result.unstable_rest = result.unstable_rest && result.self_firing;
  if (!result.self_firing && !is_large(alone.range(potential))) return;
  if (result.self_firing) {
    // Late in diastole the cell has recovered, and a wave can still outrun the next beat.
    const auto repolarised = alone.activation(potential, {threshold.level, -threshold.polarity}, first);
    result.start_delay = (repolarised.value_or(first) + second) / 2;
    result.next_beat = second - result.start_delay;
    result.threshold = threshold;
  } else {
    result.start_delay = watch_time;
    const Range whole = alone.range(potential);
    const Threshold halfway{(whole.low + whole.high) / 2, polarity_of(alone, potential, 0)};
    // A potential that never comes back has drifted, and not beaten.
    const auto onset = alone.activation(potential, halfway);
    if (onset && alone.activation(potential, {halfway.level, -halfway.polarity}, *onset)) result.lone_beat = halfway;
  }
  result.start = alone.state_at(result.start_delay);
}

/// In the direction of the stimulus, beyond what the cell does unstimulated.
struct Response {
  double excursion = 0;
  double regenerated = 0;  ///< the part of it that the cell's own currents drive
  double upstroke = 0;     ///< the excursion when those currents first die down, if it is large by then

  /// A cell that runs away from its plateau, as Barkley's can, has no peak to measure.
  [[nodiscard]] double height() const { return upstroke > 0 && excursion > 10 * upstroke ? upstroke : excursion; }
};

/// Stimulates with a given charge, in mV.
class Responses {
 public:
  Responses(const Cell& cell, const Excitability& state, Stimulus stimulus)
      : cell_(cell), start_(state.start), stimulus_(std::move(stimulus)) {
    stimulus_.source = Stimulus::Source::Applied;
    stimulus_.start = 0;
    stimulus_.amplitude = 1;
    unit_charge_ = stimulus_.charge();
    window_ = state.next_beat ? *state.next_beat / 2 : stimulus_.duration + 50;
    baseline_ = measure(0, 1);
    mirrored_baseline_ = measure(0, -1);
  }

  [[nodiscard]] double amplitude(double charge) const { return charge / unit_charge_; }
  [[nodiscard]] double rest() const { return start_[cell_.model().potential]; }

  Response to(double charge) {
    try {
      const Response own = measure(charge, charge > 0 ? 1 : -1);
      const Response& baseline = charge > 0 ? baseline_ : mirrored_baseline_;
      return {own.excursion - baseline.excursion, own.regenerated - baseline.regenerated, own.upstroke};
    } catch (const SolverError&) {
      return {};  // a shock that the model cannot take is not a beat
    }
  }

 private:
  Response measure(double charge, double sign) {
    stimulus_.amplitude = amplitude(charge);
    const History history = solve_cell(cell_, stimulus_, start_, window_, probing_tolerance);
    const std::size_t potential = cell_.model().potential;
    const auto own_push = [&](std::size_t k) {
      return std::max(0.0, sign * (history.slope(k)[potential] - stimulus_.applied(history.times[k])));
    };
    Response response;
    double regenerated = 0;
    double strongest_push = 0;
    for (std::size_t k = 1; k < history.times.size(); ++k) {
      regenerated += (history.times[k] - history.times[k - 1]) * std::min(own_push(k - 1), own_push(k));
      const double excursion = sign * (history.state(k)[potential] - rest());
      if (excursion > response.excursion) response = {excursion, regenerated, response.upstroke};
      strongest_push = std::max(strongest_push, own_push(k));
      if (response.upstroke == 0 && own_push(k) < strongest_push / 10 && is_large({rest(), rest() + excursion}))
        response.upstroke = response.excursion;
    }
    return response;
  }

  const Cell& cell_;
  const std::vector<double>& start_;
  Stimulus stimulus_;
  double unit_charge_ = 1;
  double window_ = 0;
  Response baseline_;
  Response mirrored_baseline_;
};

/// The weakest charge of this sign that fires the cell, to 10%.
std::optional<double> threshold_charge(Responses& responses, double sign) {
  const double weakest = std::abs(responses.rest()) > 10 ? 1 : 1.0 / 128;
  // A passive membrane adds nothing to a stimulus, and a linear one adds in proportion to it.
  const double proportion = std::max(0.0, responses.to(sign * weakest).regenerated / weakest);
  double last_excursion = 0;
  const auto fires = [&](double charge) {
    const auto [excursion, regenerated, upstroke] = responses.to(charge);
    last_excursion = excursion;
    return is_large({responses.rest(), responses.rest() + excursion}) && regenerated > excursion / 4 &&
           regenerated > 2 * proportion * std::abs(charge);
  };
  // A leaky membrane loses most of a stimulus as it comes, so it is the response that ends the search, not the charge.
  constexpr double usual_charge = 300;
  constexpr double largest_charge = 30'000;
  const double shock = std::abs(responses.rest()) > 10 ? 120 : 1;
  const auto is_worth_trying = [&](double charge) {
    return charge < usual_charge || (charge < largest_charge && last_excursion > 0 && last_excursion < shock);
  };
  for (int rung = 1; is_worth_trying(std::ldexp(weakest, rung)); ++rung) {
    double strong = sign * std::ldexp(weakest, rung);
    if (!fires(strong)) continue;
    double weak = strong / 2;
    for (int refinement = 0; refinement < 3; ++refinement) {
      const double middle = (weak + strong) / 2;
      if (fires(middle))
        strong = middle;
      else
        weak = middle;
    }
    return strong;
  }
  return std::nullopt;
}

}  // namespace

Excitability probe_excitability(const Cell& cell, std::vector<double> start, Stimulus stimulus) {
  Excitability result;
  result.start = std::move(start);
  try {
    watch_unstimulated(cell, result);
    Responses responses(cell, result, std::move(stimulus));
    for (const double sign : {1.0, -1.0}) {
      if (result.threshold && result.threshold->polarity != sign) continue;
      const auto charge = threshold_charge(responses, sign);
      // A pacemaker's response is graded, so it gets half of its own action potential's height.
      if (!charge && result.threshold)
        result.amplitude = responses.amplitude(result.threshold->level - responses.rest());
      if (!charge) continue;
      result.amplitude = responses.amplitude(2 * *charge);
      if (!result.threshold)
        result.threshold = {responses.rest() + sign * responses.to(*charge * 1.2).height() / 2, sign};
      break;
    }
  } catch (const SolverError& error) {
    // The probing runs go on for longer than the user's may. If that fails too, it reports the cause.
    result.amplitude = 0;
    result.failure = error.what();
  }
  if (!result.threshold)
    result.threshold = result.lone_beat;
  else
    result.lone_beat.reset();
  return result;
}

}  // namespace dtcrit
