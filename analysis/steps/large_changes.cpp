#include "analysis/steps/large_changes.hpp"

#include <algorithm>

#include "analysis/spectra/regions.hpp"

namespace dtcrit {
namespace {

// Set on the published models of docs/safe-step.md, and the same for every model.
constexpr double upstroke_fraction = 0.48;  // of the potential's range, that one step may cross
constexpr double drain_fraction = 0.2;      // of a pool's content, that one step may take
constexpr double conductance_margin = 0.85;
constexpr double diffusion_margin = 0.98;
constexpr double extrapolation_margin = 0.7;
constexpr double guarded_margin = 0.6;
constexpr double jump_margin = 0.95;
constexpr double gates_first_margin = 0.85;  // a current from gates that have moved on is stronger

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
    : study_(study), damping_(damping), conductance_(spectra.largest_conductance()) {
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
      const Matrix jacobian = jacobian_at(study, history, k);
      for (Course& course : std::span(courses_).subspan(first)) {
        const std::size_t i = course.state;
        note_drain(history, k, i, jacobian(i, i));
        // Other states drive each other, so their own term tells nothing but how far off they start.
        if (k == 0 || model.states[i].role == Role::Gate)
          course.samples.push_back(
              {history.state(k)[i], jacobian(i, i), slopes[i] - jacobian(i, i) * history.state(k)[i]});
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
  if (drain > drain_.value) drain_ = {drain, place_of(history, sample, state)};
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
      if (test.fails(course, before, course.samples[k], k == 0, dt)) return place_of(*course.history, k, course.state);
    }
  }
  return std::nullopt;
}

void LargeChanges::tighten(Limit& limit, Limit::Cause cause, double margin, const Test& test) const {
  double fails = limit.dt / margin;
  std::optional<Place> place = first_fault(test, fails);
  if (!place) return;
  double holds = 0;
  for (int halving = 0; halving < 40 && fails - holds > 0.003 * fails; ++halving) {
    const double middle = (holds + fails) / 2;
    const auto found = first_fault(test, middle);
    (found ? fails : holds) = middle;
    if (found) place = found;
  }
  if (holds > 0) limit = {margin * holds, cause, *place};
}

Limit LargeChanges::extrapolation_limit(Limit ceiling, bool guarded) const {
  const auto leaves_range = [&](const Course& course, const Linearised& before, const Linearised& now,
                                bool /*is_first*/, double dt) {
    if (!is_gate(course)) return false;
    // Where a guard would act on the true wave, a run's rate may stay just short of it.
    const double exponent = std::min(dt * (1.5 * now.a - 0.5 * before.a), guarded ? 0 : HUGE_VAL);
    const double change = (exponent * now.y + dt * (1.5 * now.b - 0.5 * before.b)) *
                          (exponent == 0 ? 1 : std::expm1(exponent) / exponent);
    // A run's gate is never exactly the true one, and a positive exponent amplifies the difference.
    const double spread = 0.05 * std::exp(std::max(0.0, exponent));
    return !course.limits.sound.contains(now.y + change - spread) ||
           !course.limits.sound.contains(now.y + change + spread);
  };
  tighten(ceiling, Limit::Cause::RateFlip, guarded ? guarded_margin : extrapolation_margin, {1, leaves_range});
  return ceiling;
}

Limit LargeChanges::jump_limit(const Scheme& scheme, Limit ceiling) const {
  const auto leaves_range = [&](const Course& course, const Linearised& before, const Linearised& now,
                                bool /*is_first*/, double dt) {
    const double slope = now.a * before.y + now.b;
    const bool jumps =
        now.a < 0 && dt * std::abs(slope) > 0.1 && std::abs(before.a * before.y + before.b) < 0.2 * std::abs(slope);
    if (!jumps || !course.limits.sound.contains(-now.b / now.a)) return false;
    const auto [lowest, highest] = jump_range(scheme, dt * now.a);
    const double height = -slope / now.a;
    return !course.limits.sound.contains(before.y + lowest * height) ||
           !course.limits.sound.contains(before.y + highest * height);
  };
  tighten(ceiling, Limit::Cause::Overshoot, jump_margin, {0.25, leaves_range});
  return ceiling;
}

/// An upstroke jolts the potential by much of its range. The jolt must not be too large, and the mode that
/// it excites must die out rather than merely not grow.
Limit LargeChanges::potential_limit(const Scheme& scheme) const {
  std::optional<double> reach = real_axis_limit(scheme);
  if (reach) *reach *= calm_share(scheme);
  const double span = study_.trajectory.ranges[study_.model().potential].span();
  const double margin = scheme.splitting.gates_first ? gates_first_margin : 1;
  const Limit jolt{margin * upstroke_fraction * std::min(1.0, reach.value_or(2) / 2) * span / steepest_.value,
                   Limit::Cause::Overshoot, steepest_.place};
  const double own = reach ? conductance_.value / conductance_margin : 0;
  const double diffusion = scheme.explicit_diffusion ? damping_ / diffusion_margin : 0;
  const Limit ringing{margin * reach.value_or(2) / (own + diffusion),
                      diffusion > conductance_.value ? Limit::Cause::Diffusion : Limit::Cause::Mode,
                      conductance_.place};
  return ringing.dt < jolt.dt ? ringing : jolt;
}

Limit LargeChanges::limit(const Scheme& scheme, Limit ceiling) const {
  const auto lower_to = [&](const Limit& other) { ceiling = other.dt < ceiling.dt ? other : ceiling; };
  // The stimulus must be sampled at four times at least. A scheme of many stages samples it twice in a step.
  if (study_.stimulus.amplitude != 0)
    lower_to({study_.stimulus.duration / (scheme.evaluations >= 4 ? 2 : 4), Limit::Cause::Stimulus});
  if (study_.trajectory.fires) lower_to(potential_limit(scheme));
  if (drain_.value > 0)
    lower_to({drain_fraction * static_cast<double>(scheme.splitting.substeps) / drain_.value, Limit::Cause::Depletion,
              drain_.place});
  if (scheme.exponential == Exponential::None) ceiling = jump_limit(scheme, ceiling);

  if (const auto reach = real_axis_limit(scheme); reach > 0) {
    const AlternatingFactor alternating(scheme, *reach);
    // An explicit gate learns of a change one step late, and in a run the change is more abrupt than in truth.
    tighten(ceiling, Limit::Cause::Overshoot, 1,
            {3, [&](const Course& course, const Linearised& before, const Linearised& now, bool is_first, double dt) {
               if (now.a >= 0 || (is_gate(course) && scheme.exponential != Exponential::None)) return false;
               const double factor = alternating(dt * now.a);
               const double steady = -now.b / now.a;
               const double lag = before.y - steady;

               // A state that starts far from its steady value rings.
               if (is_first && factor > 0 &&
                   std::abs(lag) * ringing_size(scheme, dt * now.a, oscillation_swings) > 0.4 * course.limits.swing)
                 return true;
               return factor > 0 && course.limits.sound.contains(steady) &&
                      !course.limits.sound.contains(steady - 1.5 * factor * lag);
             }});
  }
  if (!scheme.remembers_rates) return ceiling;
  // A guard cannot make a step less safe.
  const Limit plain = extrapolation_limit(ceiling, false);
  const Limit guarded = scheme.guards_rates ? extrapolation_limit(ceiling, true) : plain;
  return guarded.dt > plain.dt ? guarded : plain;
}

}  // namespace dtcrit
