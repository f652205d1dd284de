#include "analysis/steps/check.hpp"

#include "analysis/steps/groundwork.hpp"
#include "analysis/steps/prediction.hpp"
#include "analysis/steps/theory.hpp"

namespace dtcrit {

namespace {

/// Fills in all that takes runs, but for the remedies.
Groundwork check_by_runs(const Study& study, const Scheme& scheme, StepCheck& check) {
  const std::span<const Scheme> only(&scheme, 1);
  fastest_mode_for(study, only);
  Groundwork groundwork = lay_groundwork(
      study, only, {[&] { check.analysis = predict(study, only); }, [&] { check.spacing = spacing_errors(study); }});
  groundwork.needs_errors_at_safe_step = false;
  groundwork.asked_step = check.dt;
  const auto is_safe = [&] { return check.dt <= check.analysis.schemes[0].safe.dt; };
  const auto measure = [&] {
    if (groundwork.gauge) check.errors = groundwork.gauge->errors(scheme, check.dt, WaveGauge::Apd::IfPossible);
  };
  const auto try_stronger_stimuli = [&] { check.largest_stimulus = largest_stimulus(study, scheme, check.dt); };

  // A step that is predicted to be safe nearly always is, so a free thread need not wait for the verdict.
  const bool starts_early = study.threads() > 1 && is_safe();
  Tasks tasks{measure};
  if (starts_early) tasks.emplace_back(try_stronger_stimuli);
  confirm_steps(study, only, groundwork, check.analysis, tasks);
  if (!is_safe())
    check.largest_stimulus.reset();
  else if (!starts_early)
    try_stronger_stimuli();
  return groundwork;
}

}  // namespace

StepCheck check_step(const Study& study, const Scheme& scheme, double dt) {
  if (!(dt > 0) || !std::isfinite(dt)) throw InputError("the step to check must be positive");
  require_prepared(study);
  StepCheck check{{}, dt};
  std::optional<Groundwork> groundwork;
  if (study.settings.predict_only)
    check.analysis = analyze(study, {&scheme, 1});
  else
    groundwork = check_by_runs(study, scheme, check);
  const double safe = check.analysis.schemes[0].safe.dt;
  check.is_safe = dt <= safe;
  check.margin = safe / dt;
  check.higher_dimensions = higher_dimensions(study, scheme, check.analysis);
  if (check.is_safe) return check;

  const Remedies remedies = find_remedies(study, scheme, check.analysis, dt, [&](const Scheme& other) {
    Analysis analysis = predict(study, {&other, 1});
    if (groundwork)
      confirm_steps(study, {&other, 1}, {.situations = groundwork->situations, .gauge = nullptr, .asked_step = dt},
                    analysis);
    return analysis.schemes[0].safe.dt;
  });
  check.alternative = remedies.alternative;
  check.coarser_dx = remedies.coarser_dx;
  check.substeps = remedies.substeps;
  return check;
}

}  // namespace dtcrit
