#include "analysis/steps/check.hpp"

#include "analysis/steps/groundwork.hpp"
#include "analysis/steps/prediction.hpp"
#include "analysis/steps/theory.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

StepCheck check_step(const Study& study, const Scheme& scheme, double dt) {
  if (!(dt > 0) || !std::isfinite(dt)) throw InputError("the step to check must be positive");
  require_prepared(study);
  const std::span<const Scheme> only(&scheme, 1);
  StepCheck check{{}, dt};
  std::optional<Groundwork> groundwork;
  if (study.settings.predict_only) {
    check.analysis = analyze(study, only);
  } else {
    fastest_mode_for(study, only);
    groundwork = lay_groundwork(
        study, {[&] { check.spacing = spacing_errors(study); }, [&] { check.analysis = predict(study, only); }});
    parallel_tasks(study.threads(), {[&] { confirm_steps(study, only, *groundwork, check.analysis); },
                                     [&] {
                                       check.errors = groundwork->gauge ? groundwork->gauge->errors(
                                                                              scheme, dt, WaveGauge::Apd::IfPossible)
                                                                        : WaveErrors{};
                                     }});
  }
  const double safe = check.analysis.schemes[0].safe.dt;
  check.is_safe = dt <= safe;
  check.margin = safe / dt;
  check.higher_dimensions = higher_dimensions(study, scheme, check.analysis);
  if (check.is_safe) {
    if (groundwork) check.largest_stimulus = largest_stimulus(study, scheme, dt);
    return check;
  }

  const Remedies remedies = find_remedies(study, scheme, check.analysis, dt, [&](const Scheme& other) {
    Analysis analysis = predict(study, {&other, 1});
    if (groundwork) confirm_steps(study, {&other, 1}, {groundwork->situations, nullptr}, analysis);
    return analysis.schemes[0].safe.dt;
  });
  check.alternative = remedies.alternative;
  check.coarser_dx = remedies.coarser_dx;
  check.substeps = remedies.substeps;
  return check;
}

}  // namespace dtcrit
