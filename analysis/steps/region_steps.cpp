#include "analysis/steps/region_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "analysis/accuracy/spacing.hpp"
#include "analysis/steps/confirmation.hpp"
#include "analysis/theory/prediction.hpp"
#include "analysis/theory/theory.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/precompile.hpp"

namespace dtcrit {

namespace {

void warn_of_depletion(const Study& study, Analysis& analysis) {
  const auto depleted = std::ranges::find(analysis.schemes, Limit::Cause::Depletion,
                                          [](const SchemeSteps& steps) { return steps.safe.cause; });
  if (depleted != analysis.schemes.end())
    analysis.warnings.push_back(fmt::format(
        "{} almost empties, and whether a run takes it past zero varies erratically with the step; where it "
        "limits dt_safe, confirm your step with a run",
        limited_by(depleted->safe, study.model())));
}

Analysis predict_alone(const Study& study, std::span<const Scheme> schemes) {
  Analysis analysis = predict(study, schemes);
  for (SchemeSteps& steps : analysis.schemes) {
    if (!steps.safe.predicted)
      throw SolverError(fmt::format("{}: {}; only runs can give a step", study.model().file, analysis.warnings.back()));
    steps.safe.bounds = {{"prediction", "", steps.safe.dt, 1}};
  }
  warn_of_depletion(study, analysis);
  return analysis;
}

/// What measures a scheme's errors. Either may be missing.
struct Estimators {
  std::shared_ptr<const ErrorEstimator> wave{};
  std::optional<PeriodEstimator> period{};

  [[nodiscard]] WaveErrors at_asked_step(const Scheme& scheme, double dt, MeasuredRuns& runs) const {
    WaveErrors errors = wave ? wave->errors(scheme, dt, ErrorEstimator::Apd::IfPossible, &runs) : WaveErrors{};
    if (period) errors.period = period->error(scheme, dt, runs);
    return errors;
  }

  [[nodiscard]] ErrorEstimator::AtSafeStep at_safe_step(const Scheme& scheme, double dt, double tolerance,
                                                        bool needs_errors, MeasuredRuns& runs) const {
    ErrorEstimator::AtSafeStep found;
    if (wave) found = wave->at_safe_step(scheme, dt, tolerance, needs_errors, &runs);
    if (!period) return found;
    found.errors.period = period->error(scheme, dt, runs);
    if (found.accurate) found.accurate = period->accurate_step(scheme, *found.accurate, tolerance, runs);
    return found;
  }
};

SafeStep confirm(const Scenarios& scenarios, const SpectraOfScenarios& spectra, const Estimators& estimators,
                 const Scheme& scheme, const SafeStep& predicted, std::optional<double> asked,
                 std::vector<std::string>& warnings) {
  const Study& study = *scenarios.all[0].study;
  StepperOracle oracle(scenarios.all, spectra, scheme, predicted.place.time);
  SearchFacts facts = facts_of_region(oracle, predicted);
  facts.numbers.asked = asked;
  // With Rush-Larsen or exact cells, the limit turns on how the steps meet each upstroke, whatever the stimulus.
  facts.numbers.is_stimulus_known = scenarios.is_stimulus_known && scheme.exponential == Exponential::None;
  Confirmation confirmation(oracle, std::move(facts), predicted);

  double dt = 0;
  WaveErrors asked_errors;
  std::array<MeasuredRuns, 2> runs;
  parallel_tasks(study.threads(),
                 {[&] { dt = confirmation.search(); },
                  [&] { asked_errors = asked ? estimators.at_asked_step(scheme, *asked, runs[0]) : WaveErrors{}; }});
  if (confirmation.add(runs[0])) dt = confirmation.search();
  ErrorEstimator::AtSafeStep measured;
  for (;; dt = confirmation.search()) {
    runs[1].clear();
    measured = estimators.at_safe_step(scheme, dt, study.settings.tolerance, !asked, runs[1]);
    if (!confirmation.add(runs[1])) break;
  }
  SafeStep step = confirmation.result(warnings);
  step.predicted = predicted.predicted;
  step.errors = measured.errors;
  step.accurate = measured.accurate;
  step.asked_errors = asked_errors;
  for (const Question& question : scenarios.questions)
    step.open_questions.push_back({question.what, question.settled_by});
  return step;
}

/// A study of accuracy is cut short, but the user's simulation is as long as its trajectory.
std::shared_ptr<const Study> at_full_length(const std::shared_ptr<const Study>& study) {
  const double solved = study->trajectory.sites[0].times.back();
  if (study->end_time >= solved * (1 - 1e-9)) return study;
  auto whole = std::make_shared<Study>(*study);
  whole->end_time = solved;
  return whole;
}

}  // namespace

Analysis analyze_region(const std::shared_ptr<const Study>& given, std::span<const Scheme> schemes,
                        const RegionOptions& options) {
  require_prepared(*given);
  given->settings.read("predict-only");
  if (schemes.empty() || given->settings.predict_only) return predict_alone(*given, schemes);
  const std::shared_ptr<const Study> own = at_full_length(given);
  const Study& study = *own;
  // Found first, with all threads, as it is the largest single task on a mesh.
  fastest_mode_for(study, schemes);

  if (study.settings.progress) study.settings.progress("solving the scenarios");
  Analysis analysis;
  Scenarios scenarios;
  Estimators estimators;
  std::optional<std::string> marginal;
  std::optional<std::string> unsettled;
  const auto make_estimators = [&] {
    if (!options.measures_errors) return;
    estimators.period = PeriodEstimator::of(study);
    auto wave = ErrorEstimator::of(study);
    if (!wave) return;
    unsettled = wave->unsettled_beat();
    estimators.wave = std::make_shared<ErrorEstimator>(std::move(*wave));
  };
  Tasks tasks{[&] { scenarios = scenarios_of(own, options.is_driven_as_given, options.coverage); }, make_estimators,
              [&] { analysis = predict(study, schemes); }, [&] { marginal = marginal_conduction(study); }};
  std::ranges::move(compilations(study.cell, study.settings, study.domain, schemes), std::back_inserter(tasks));
  parallel_tasks(study.threads(), tasks);
  analysis.warnings.insert(analysis.warnings.end(), scenarios.warnings.begin(), scenarios.warnings.end());
  for (const std::optional<std::string>& warning : {marginal, unsettled}) {
    if (warning) analysis.warnings.push_back(*warning);
  }
  if (estimators.wave || estimators.period) study.settings.read("tolerance");
  analysis.gauge = estimators.wave;
  const SpectraOfScenarios spectra = spectra_of(scenarios.all, schemes);

  // The costliest first, so that no thread is left with one at the end.
  std::vector<std::size_t> order(schemes.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) {
    return static_cast<double>(schemes[k].evaluations) / analysis.schemes[k].safe.dt;
  });
  std::vector<std::vector<std::string>> warnings(schemes.size());
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t job) {
    const std::size_t k = order[job];
    SafeStep& safe = analysis.schemes[k].safe;
    safe = confirm(scenarios, spectra, estimators, schemes[k], safe, options.asked, warnings[k]);
  });
  for (const std::vector<std::string>& some : warnings)
    analysis.warnings.insert(analysis.warnings.end(), some.begin(), some.end());
  warn_of_depletion(study, analysis);
  analysis.scenarios = std::make_shared<const Scenarios>(std::move(scenarios));
  return analysis;
}

double safe_step_of_other(const Study& study, const Analysis& analysis, const Scheme& scheme, double asked) {
  const SafeStep predicted = predict(study, {&scheme, 1}).schemes[0].safe;
  if (!analysis.scenarios) return predicted.dt;
  std::vector<std::string> unsaid;
  const Scenarios& scenarios = *analysis.scenarios;
  return confirm(scenarios, spectra_of(scenarios.all, {&scheme, 1}), {}, scheme, predicted, asked, unsaid).dt;
}

}  // namespace dtcrit
