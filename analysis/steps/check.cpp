#include "analysis/steps/check.hpp"

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/steps/region_steps.hpp"
#include "analysis/steps/setup_steps.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit {

namespace {

/// That of the region in which it is largest.
std::optional<SpacingErrors> worst_spacing_errors(const PreparedSetup& setup) {
  std::optional<SpacingErrors> worst;
  for (const RegionStudy& region : setup.regions) {
    const auto own = region.study->settings.predict_only ? std::nullopt : spacing_errors(*region.study);
    if (own && (!worst || std::abs(own->overall) > std::abs(worst->overall))) worst = own;
  }
  return worst;
}

/// Large tissue, or a long run, is followed on the short cable that measures the errors, and for as long as is quick.
std::optional<double> drift_at(const Study& study, const Analysis& analysis, const Scheme& scheme, double dt) {
  constexpr double most_seconds = 2;
  if (study.invariants.empty() || study.settings.predict_only) return std::nullopt;
  const auto affordable = [&](const Study& own) { return dt * most_seconds / nominal_step_seconds(own, scheme); };
  const Study& own = affordable(study) < study.end_time && analysis.gauge ? analysis.gauge->study() : study;
  return run_trial(own, scheme, {.dt = dt, .until = affordable(own), .criterion = Criterion::Bounded}).drift;
}

}  // namespace

SetupCheck check_step(const PreparedSetup& setup, const Scheme& scheme, double dt, const AnalysisWatcher& watcher) {
  if (!(dt > 0) || !std::isfinite(dt)) throw InputError("the step to check must be positive");
  SetupAnalysis steps = analyze(setup, {&scheme, 1}, dt, watcher);
  const Study& study = *setup.regions[steps.shown].study;
  const SafeStep& safe = steps.overall.schemes[0].safe;
  Judgement judgement = judge(safe, dt);
  StepCheck check{steps.overall, dt, judgement.verdict == Safety::Safe, safe.dt / dt};
  check.verdict = judgement.verdict;
  check.open_questions = std::move(judgement.open_questions);
  check.errors = safe.asked_errors;
  check.higher_dimensions = higher_dimensions(study, scheme, check.analysis);

  // What would help, and how far the step carries, are tried in one region and one reading alone.
  const bool is_one_study = setup.regions.size() == 1 && safe.readings.empty();
  const auto advise = [&] {
    if (is_one_study && check.is_safe && !study.settings.predict_only)
      check.largest_stimulus = largest_stimulus(study, scheme, dt);
    if (!is_one_study || check.verdict != Safety::Unsafe) return;
    const Remedies remedies = find_remedies(study, scheme, check.analysis, dt, [&](const Scheme& other) {
      try {
        return safe_step_of_other(study, check.analysis, other, dt);
      } catch (const SolverError&) {
        return 0.0;  // it is no remedy, and the verdict stands
      }
    });
    check.alternative = remedies.alternative;
    check.coarser_dx = remedies.coarser_dx;
    check.substeps = remedies.substeps;
  };
  parallel_tasks(study.threads(), {advise, [&] { check.spacing = worst_spacing_errors(setup); },
                                   [&] { check.invariant_error = drift_at(study, check.analysis, scheme, dt); }});
  return {std::move(steps), std::move(check)};
}

StepCheck check_step(const Study& study, const Scheme& scheme, double dt) {
  require_prepared(study);
  return check_step(as_setup(std::make_shared<const Study>(study)), scheme, dt).check;
}

}  // namespace dtcrit
