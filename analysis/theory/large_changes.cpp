#include "analysis/theory/large_changes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/spectra/regions.hpp"

namespace dtcrit {
namespace {

// Set on the published models of docs/reference/safe-step.md, and the same for every model. The values are fitted;
// a comment gives the likely reason why a margin is needed, and does not derive its size.
constexpr double upstroke_fraction = 0.48;    // of the potential's range, that one step may cross
constexpr double drain_fraction = 0.2;        // of a pool's content, that one step may take
constexpr double conductance_margin = 0.85;   // a run's upstroke opens more channels than the true one
constexpr double diffusion_margin = 0.98;     // the grid's fastest rate is known exactly, so little is needed
constexpr double extrapolation_margin = 0.7;  // a run's rates fall more abruptly than the true ones
constexpr double guarded_margin = 0.6;        // a guarded run reaches larger steps, where it strays further
constexpr double jump_margin = 0.95;          // a run meets the jump from a slightly different state
constexpr double gates_first_margin = 0.85;   // a current from gates that have moved on is stronger

constexpr double gate_uncertainty = 0.05;  // how far a run's gate may be from the true one
constexpr double jump_size = 0.1;          // of a gate's range in one step, that counts as a jump
constexpr double jump_contrast = 0.2;      // the slope before a jump is below this share of the slope after it
constexpr double jump_lookback = 0.25;     // in steps
constexpr double lag_lookback = 3;         // in steps: an explicit gate learns of a change late
constexpr double lag_excess = 1.5;         // in a run the change is more abrupt than in truth
constexpr double ringing_share = 0.4;      // of the swing that counts as an oscillation

Limit lower_of(const Limit& ceiling, const Limit& other) { return other.dt < ceiling.dt ? other : ceiling; }

/// For z = dt a < 0, the factor by which a state's distance from its steady value alternates; 0 if it does not.
class AlternatingFactor {
 public:
  AlternatingFactor(const Scheme& scheme, double reach) : spacing_(reach / 32), factors_(66) {
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      const FourierMode mode = FourierMode::scalar(-spacing_ * static_cast<double>(k));
      for (const Complex value : eigenvalues(amplification_matrix(scheme, mode, 1))) {
        if (value.real() < 0) factors_[k] = std::max(factors_[k], std::abs(value));
      }
      // With a repeated eigenvalue, the distance can grow again before it dies out.
      const std::vector<double> sizes = run_on_mode(scheme, mode, std::array{1.0}, 1, factors_[k] < 1 ? 20 : 0);
      for (std::size_t n = 1; n < sizes.size(); ++n) {
        if (sizes[n] > sizes[n - 1]) factors_[k] = std::max(factors_[k], sizes[n]);
      }
    }
  }

  double operator()(double z) const {
    const double at = std::clamp(-z / spacing_, 0.0, 64.0);
    const auto below = static_cast<std::size_t>(at);
    return std::lerp(factors_[below], factors_[below + 1], at - static_cast<double>(below));
  }

 private:
  double spacing_;
  std::vector<double> factors_;
};

}  // namespace

LargeChanges::LargeChanges(const Study& study, const Spectra& spectra, std::span<const std::size_t> sites,
                           double damping)
    : study_(study), damping_(damping), conductance_(spectra.largest_conductance()), drains_(study.cell.size()) {
  const Model& model = study.model();
  for (const std::size_t site : sites) {
    const History& history = study.trajectory.sites[site];
    const std::size_t first = courses_.size();
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      if (i != model.potential) courses_.push_back({&history, i, state_limits(study, i), {}});
    }
    for (std::size_t k = 0; k < history.times.size(); ++k) {
      const std::vector<double> slopes =
          study.cell.derivatives()(study.cell.inputs(history.state(k), history.times[k]));
      const std::vector<double> own_rates = jacobian_diagonal_at(study, history, k);
      for (Course& course : std::span(courses_).subspan(first)) {
        const std::size_t i = course.state;
        note_drain(history, k, i, own_rates[i]);
        // Other states drive each other, so their own term tells nothing but how far off they start.
        if (k == 0 || model.states[i].role == Role::Gate)
          course.samples.push_back({history.state(k)[i], own_rates[i], slopes[i] - own_rates[i] * history.state(k)[i]});
      }
      if (std::abs(slopes[model.potential]) > steepest_.value)
        steepest_ = {std::abs(slopes[model.potential]), place_of(history, k, model.potential)};
    }
  }
}

/// A state's own decay slows as it empties, and is no danger. An outflow that does not can take it below zero.
void LargeChanges::note_drain(const History& history, std::size_t sample, std::size_t state, double own_rate) {
  const Range range = study_.trajectory.ranges[state];
  // Below a billionth of its size, a state is the solver's noise.
  if (study_.model().states[state].role != Role::Other || range.low <= 1e-9 * range.magnitude()) return;
  const double drain = -history.slope(sample)[state] / history.state(sample)[state] + std::min(0.0, own_rate);
  if (drain > drains_[state].value) drains_[state] = {drain, place_of(history, sample, state)};
}

Place LargeChanges::place_of(const History& history, std::size_t sample, std::size_t state) const {
  return {state, history.times[sample], history.position, history.state(sample)[study_.model().potential]};
}

std::optional<Place> LargeChanges::first_fault(const Test& test, double dt) const {
  for (const Course& course : courses_) {
    const std::vector<double>& times = course.history->times;
    for (std::size_t k = 0, j = 0; k < course.samples.size(); ++k) {
      const double earlier = times[k] - test.steps_back * dt;
      while (j + 1 < k && times[j + 1] <= earlier) ++j;
      const std::size_t next = std::min(j + 1, k);
      const double part =
          times[next] > times[j] ? std::clamp((earlier - times[j]) / (times[next] - times[j]), 0.0, 1.0) : 0;
      const Linearised& from = course.samples[j];
      const Linearised& to = course.samples[next];
      const Linearised before{from.y + part * (to.y - from.y), from.a + part * (to.a - from.a),
                              from.b + part * (to.b - from.b)};
      const Linearised& now = course.samples[k];
      const bool is_defined = std::isfinite(now.y + now.a + now.b);
      if (!is_defined || test.fails(course, before, now, k == 0, dt)) return place_of(*course.history, k, course.state);
    }
  }
  return std::nullopt;
}

void LargeChanges::tighten(Limit& limit, Limit::Cause cause, double margin, const Test& test) const {
  constexpr double precision = 0.003;  // far finer than any margin
  double fails = limit.dt / margin;
  std::optional<Place> place = first_fault(test, fails);
  if (!place) return;
  double holds = 0;
  for (int halving = 0; halving < 40 && fails - holds > precision * fails; ++halving) {
    const double middle = (holds + fails) / 2;
    if (const auto found = first_fault(test, middle)) {
      fails = middle;
      place = found;
    } else {
      holds = middle;
    }
  }
  if (holds == 0)
    throw SolverError(fmt::format("{} breaks it at t = {:.4g} ms, however small the step",
                                  study_.model().states[place->state].name, place->time));
  limit = {margin * holds, cause, *place};
}

Limit LargeChanges::extrapolation_limit(Limit ceiling, bool guarded) const {
  const auto leaves_range = [&](const Course& course, const Linearised& before, const Linearised& now,
                                bool /*is_first*/, double dt) {
    if (!is_gate(course) || !study_.model().states[course.state].is_exponential()) return false;
    // Where a guard would act on the true wave, a run's rate may stay just short of it.
    const double exponent = std::min(dt * (1.5 * now.a - 0.5 * before.a), guarded ? 0 : HUGE_VAL);
    const double change = (exponent * now.y + dt * (1.5 * now.b - 0.5 * before.b)) *
                          (exponent == 0 ? 1 : std::expm1(exponent) / exponent);
    // A run's gate is never exactly the true one, and a positive exponent amplifies the difference.
    const double spread = gate_uncertainty * std::exp(std::max(0.0, exponent));
    return !course.limits.sound.contains(now.y + change - spread) ||
           !course.limits.sound.contains(now.y + change + spread);
  };
  tighten(ceiling, Limit::Cause::RateFlip, guarded ? guarded_margin : extrapolation_margin, {1, leaves_range});
  return ceiling;
}

Limit LargeChanges::bearing_jumps(const Scheme& scheme, Limit ceiling) const {
  if (scheme.exponential != Exponential::None) return ceiling;
  const std::vector<double> weights = methods_of(scheme, study_.model()).explicit_weights();
  const auto leaves_range = [&](const Course& course, const Linearised& before, const Linearised& now,
                                bool /*is_first*/, double dt) {
    const double slope = now.a * before.y + now.b;
    const bool jumps = now.a < 0 && dt * std::abs(slope) > jump_size &&
                       std::abs(before.a * before.y + before.b) < jump_contrast * std::abs(slope);
    if (!jumps || weights[course.state] == 0 || !course.limits.sound.contains(-now.b / now.a)) return false;
    const auto [lowest, highest] = jump_range(scheme, dt * now.a);
    const double height = -slope / now.a;
    return !course.limits.sound.contains(before.y + lowest * height) ||
           !course.limits.sound.contains(before.y + highest * height);
  };
  tighten(ceiling, Limit::Cause::Overshoot, jump_margin, {jump_lookback, leaves_range});
  return ceiling;
}

Limit LargeChanges::bearing_the_upstroke(const Scheme& scheme, Limit ceiling) const {
  if (!study_.trajectory.fires) return ceiling;
  std::optional<double> reach = real_axis_limit(scheme);
  if (reach) *reach *= calm_share(scheme);
  const double span = study_.trajectory.ranges[study_.model().potential].span();
  const double margin = scheme.splitting.gates_first ? gates_first_margin : 1;
  const Limit jolt{margin * upstroke_fraction * std::min(1.0, reach.value_or(2) / 2) * span / steepest_.value,
                   Limit::Cause::Overshoot, steepest_.place};
  const double own = reach ? conductance_.value / conductance_margin : 0;
  const double diffusion_weight = scheme.with_options && scheme.explicit_diffusion
                                      ? reach.value_or(2) / diffusion_limit(scheme).value_or(HUGE_VAL)
                                      : 1;
  const double diffusion = scheme.explicit_diffusion ? diffusion_weight * damping_ / diffusion_margin : 0;
  const Limit ringing{margin * reach.value_or(2) / (own + diffusion),
                      diffusion > conductance_.value ? Limit::Cause::Diffusion : Limit::Cause::Mode,
                      conductance_.place};
  return lower_of(ceiling, lower_of(jolt, ringing));
}

Limit LargeChanges::sampling_the_stimulus(const Scheme& scheme, Limit ceiling) const {
  if (study_.stimulus.amplitude == 0) return ceiling;
  return lower_of(ceiling, {study_.stimulus.duration / (scheme.evaluations >= 4 ? 2 : 4), Limit::Cause::Stimulus});
}

Limit LargeChanges::sparing_pools(const Scheme& scheme, Limit ceiling) const {
  const StateMethods methods = methods_of(scheme, study_.model());
  for (std::size_t i = 0; i < drains_.size(); ++i) {
    const bool is_clamped =
        std::ranges::any_of(methods.clamps, [&](const auto& own) { return own.first == i && own.second.low >= 0; });
    if (drains_[i].value <= 0 || methods.of_state[i] == Method::Cvode || is_clamped) continue;
    const double dt = drain_fraction * static_cast<double>(scheme.splitting.substeps) / drains_[i].value;
    ceiling = lower_of(ceiling, {dt, Limit::Cause::Depletion, drains_[i].place});
  }
  return ceiling;
}

Limit LargeChanges::bearing_lags(const Scheme& scheme, Limit ceiling) const {
  const double reach = real_axis_limit(scheme).value_or(0);
  if (reach == 0) return ceiling;
  const AlternatingFactor alternating(scheme, reach);
  const std::vector<double> weights = methods_of(scheme, study_.model()).explicit_weights();
  const auto goes_wrong = [&](const Course& course, const Linearised& before, const Linearised& now, bool is_first,
                              double dt) {
    if (now.a >= 0 || weights[course.state] == 0) return false;
    const double factor = alternating(dt * now.a);
    if (factor == 0) return false;
    const double steady = -now.b / now.a;
    const double lag = before.y - steady;
    const bool rings_from_its_start = is_first && std::abs(lag) * ringing_size(scheme, dt * now.a, oscillation_swings) >
                                                      ringing_share * course.limits.swing;
    const Range& sound = course.limits.sound;
    return rings_from_its_start || (sound.contains(steady) && !sound.contains(steady - lag_excess * factor * lag));
  };
  tighten(ceiling, Limit::Cause::Overshoot, 1, {lag_lookback, goes_wrong});
  return ceiling;
}

Limit LargeChanges::bearing_extrapolation(const Scheme& scheme, Limit ceiling) const {
  if (!scheme.remembers_rates) return ceiling;
  // A guard cannot make a step less safe.
  const Limit plain = extrapolation_limit(ceiling, false);
  const Limit guarded = scheme.guards_rates ? extrapolation_limit(ceiling, true) : plain;
  return guarded.dt > plain.dt ? guarded : plain;
}

}  // namespace dtcrit
