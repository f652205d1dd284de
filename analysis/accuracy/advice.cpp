#include "analysis/accuracy/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/steps/confirmation.hpp"
#include "analysis/theory/conservation.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

/// The step found lies within this factor of one that misses the tolerance.
constexpr double closeness = 1.04;
/// A step this much larger must miss too, or the first miss may have been a chance one.
constexpr double clearly_larger = 1.25;
/// A step up stays within `closeness`, so that one miss ends the search.
constexpr double least_rise = 1.035;
/// On the way down, a step aims a little below its prediction, and moves by at least the search's precision.
constexpr double aim_below = 0.98;
constexpr double least_fall = 0.96;
/// One interruption can treble a short run's time, and so change the ranking. Such a run is repeated.
constexpr double briefest_timing = 0.03;  // seconds
constexpr int most_repeats = 5;
constexpr int most_refusals = 8;

class StepSearch {
 public:
  /// No step above `ceiling` counts as intact.
  StepSearch(const Study& study, const Scheme& scheme, const Reference& reference, double allowed, double ceiling)
      : study_(study),
        scheme_(scheme),
        reference_(reference),
        size_(*reference.sizes()[study.settings.metric]),
        allowed_(allowed),
        ceiling_(ceiling) {}

  SchemeAdvice run(double safe_dt, bool for_plot) {
    SchemeAdvice advice{scheme_.name, {}, false, true, {}};
    double dt = safe_dt;
    while (!is_good(dt)) {
      const Trial& last = trial(dt);
      dt = rounded_down(std::clamp(aim_below * predicted(last), last.dt / 10, last.dt * least_fall), 3);
      if (last.seconds * last.dt / dt > study_.settings.max_seconds) {
        advice.is_confirmed = false;
        advice.best = {rounded_down(predicted(last), 2), true, allowed_, last.seconds * last.dt / predicted(last)};
        return finish(advice);
      }
    }
    dt = climb(dt);
    advice.best = trial(dt);
    const auto above = trials_.upper_bound(dt);
    advice.bound_by_stability = above == trials_.end() || !above->second.is_intact;
    // A time or a speed can be right by the cancellation of two errors, which half the step shows.
    const bool can_cancel = study_.settings.metric != Metric::L2 && study_.settings.metric != Metric::H1;
    if (can_cancel && 2 * advice.best.seconds < study_.settings.max_seconds) trial(dt / 2);
    for (const double factor : {0.5, 2.0, 4.0}) {
      if (for_plot && (factor < 1 ? advice.best.seconds < 5 : !advice.bound_by_stability && factor * dt < safe_dt))
        trial(factor * dt);
    }
    return finish(advice);
  }

 private:
  const Trial& trial(double dt) {
    if (const auto known = trials_.find(dt); known != trials_.end()) return known->second;
    if (dt > ceiling_) return trials_[dt] = {dt, false, std::nullopt, 0};
    const RunOptions options{.criterion = Criterion::Intact, .trace_failure = false};
    const Run run = simulate(study_, scheme_, dt, options);
    Trial result{dt, run.verdict == Verdict::Intact, reference_.errors_of(run)[study_.settings.metric], run.seconds};
    for (int repeat = 1; repeat < most_repeats && repeat * result.seconds < briefest_timing; ++repeat)
      result.seconds = std::min(result.seconds, simulate(study_, scheme_, dt, options).seconds);
    if (!result.is_intact) result.error.reset();
    if (result.error) *result.error /= size_;
    return trials_[dt] = result;
  }

  bool is_good(double dt) { return trial(dt).error.value_or(HUGE_VAL) <= allowed_; }

  /// The step at which the error would just be allowed, if it falls at the scheme's order.
  [[nodiscard]] double predicted(const Trial& from) const {
    return from.error ? from.dt * std::pow(allowed_ / std::max(*from.error, 1e-300), 1.0 / scheme_.order) : from.dt / 2;
  }

  /// From a good step to one that is within 4% of a bad one, and whose step 25% larger is bad too.
  double climb(double good) {
    const double largest = study_.end_time / 4;
    while (good * clearly_larger < largest) {
      const auto bad = std::find_if(trials_.upper_bound(good), trials_.end(),
                                    [&](const auto& entry) { return !is_good(entry.first); });
      double next = clearly_larger * good;
      if (bad == trials_.end() || bad->first > closeness * good) {
        const double bound = bad == trials_.end() ? next : std::min(next, std::sqrt(good * bad->first));
        next = rounded_down(std::min(bound, std::max(least_rise * good, predicted(trial(good)))), 3);
      } else if (!is_good(next)) {
        break;
      }
      if (is_good(next)) good = next;
    }
    return good;
  }

  SchemeAdvice finish(SchemeAdvice advice) const {
    for (const auto& entry : trials_) advice.trials.push_back(entry.second);
    return advice;
  }

  const Study& study_;
  const Scheme& scheme_;
  const Reference& reference_;
  double size_;
  double allowed_;
  double ceiling_;
  std::map<double, Trial> trials_;
};

}  // namespace

Advice recommend(const Study& study, std::span<const Scheme> schemes, const Analysis& analysis, bool for_plot) {
  require_analysis_of(schemes, analysis);
  if (schemes.empty()) throw InputError("recommend needs at least one scheme");
  const Settings& settings = study.settings;

  Reference reference(study, HUGE_VAL);
  settings.read("metric tolerance max-seconds beyond-safe");
  const double size = reference.sizes()[settings.metric].value_or(0);
  if (size == 0 || !reference.uncertainty()[settings.metric]) {
    throw InputError(
        fmt::format("{}: the {} cannot be measured: that needs a wave that passes the probes (and, for apd, "
                    "repolarises) by the end time of {:g} ms",
                    study.model().file, name_of(settings.metric), study.end_time));
  }
  reference.refine_until(settings.metric, size * settings.tolerance / 50, settings.max_seconds);

  Advice advice;
  advice.reference_error = reference.uncertainty()[settings.metric].value_or(0) / size;
  if (advice.reference_error > settings.tolerance / 2) {
    throw SolverError(
        fmt::format("{}: the reference solution is only good to {:.2g}%, too little to confirm {:g}%; ask for a looser "
                    "--tolerance, or allow more --max-seconds",
                    study.model().file, 100 * advice.reference_error, 100 * settings.tolerance));
  }
  advice.schemes.resize(schemes.size());
  // A run that is cut short may miss the stiffest part of the beat, which dt_theory covers.
  const bool is_cut_short = study.end_time < 0.999 * study.trajectory.sites[0].times.back();
  // With several schemes every run has one thread, so their times compare.
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t k) {
    const SchemeSteps& steps = analysis.schemes[k];
    const auto search_up_to = [&](double ceiling) {
      return StepSearch(study, schemes[k], reference, settings.tolerance - advice.reference_error, ceiling)
          .run(std::min(steps.safe.dt, ceiling), for_plot);
    };
    SchemeAdvice& own = advice.schemes[k];
    own = search_up_to(!settings.beyond_safe          ? steps.safe.dt
                       : is_cut_short && steps.theory ? steps.theory->dt
                                                      : HUGE_VAL);
    // The step may lie in a band of failures that the search has missed, and that `check` would find.
    const auto is_refused = [&] {
      return analysis.scenarios && own.best.dt < steps.safe.dt &&
             !passes_at_step(*analysis.scenarios, schemes[k], steps.safe, own.best.dt);
    };
    for (int round = 0; round < most_refusals && is_refused(); ++round)
      own = search_up_to(rounded_down(search::Policy().non_monotone_factor * own.best.dt, 3));
    own.safe = steps.safe;
    own.conserves = broken_invariant(study, schemes[k]) == nullptr;
  });
  std::ranges::stable_sort(advice.schemes, {},
                           [](const SchemeAdvice& own) { return std::pair(!own.conserves, own.best.seconds); });
  for (const SchemeSteps& steps : analysis.schemes) {
    if (const SchemeAdvice& winner = advice.schemes[0]; steps.scheme == winner.scheme && winner.best.dt > steps.safe.dt)
      advice.warnings.push_back(fmt::format(
          "{}: {:g} ms is above its dt_safe of {:g} ms, so check does not call it safe; it passed one run of {:g} ms",
          winner.scheme, winner.best.dt, steps.safe.dt, study.end_time));
  }
  for (const SchemeAdvice& scheme : advice.schemes) {
    constexpr double clearly_smaller = 1 / clearly_larger;
    const auto worse = std::find_if(scheme.trials.begin(), scheme.trials.end(), [&](const Trial& trial) {
      return trial.dt < clearly_smaller * scheme.best.dt && trial.error > settings.tolerance;
    });
    if (worse != scheme.trials.end())
      advice.warnings.push_back(
          fmt::format("{}: it meets the tolerance at {:g} ms only because errors cancel; at {:g} ms its error is "
                      "{:.2g}%, so do not rely on it for another set-up",
                      scheme.scheme, scheme.best.dt, worse->dt, 100 * *worse->error));
    if (!scheme.conserves)
      advice.warnings.push_back(
          scheme.scheme + " is ranked last, whatever it costs, as it does not conserve a sum that the model does");
    if (!scheme.is_confirmed)
      advice.warnings.push_back(
          fmt::format("{}: a run within the tolerance would take over --max-seconds, so its step and cost are "
                      "extrapolated, not confirmed",
                      scheme.scheme));
  }
  return advice;
}

}  // namespace dtcrit
