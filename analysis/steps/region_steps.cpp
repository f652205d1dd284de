#include "analysis/steps/region_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <numeric>

#include "analysis/accuracy/spacing.hpp"
#include "analysis/steps/confirmation.hpp"
#include "analysis/theory/prediction.hpp"
#include "analysis/theory/theory.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/precompile.hpp"
#include "solvers/setup/waits.hpp"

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

SearchFacts facts_for(const StepperOracle& oracle, const Scenarios& scenarios, const SafeStep& predicted,
                      std::optional<double> asked) {
  SearchFacts facts = facts_of_region(oracle, predicted);
  facts.numbers.asked = asked;
  // With Rush-Larsen or exact cells, the limit turns on how the steps meet each upstroke, whatever the stimulus.
  facts.numbers.is_stimulus_known = scenarios.is_stimulus_known && oracle.scheme().exponential == Exponential::None;
  return facts;
}

/// One scheme's search, and the runs that measure its errors. The scenarios and the scheme must outlive it.
class SchemeSearch {
 public:
  SchemeSearch(const Scenarios& scenarios, const SpectraOfScenarios& spectra, const Scheme& scheme,
               const SafeStep& predicted, std::optional<double> asked)
      : scenarios_(scenarios),
        predicted_(predicted.predicted),
        asked_(asked),
        oracle_(scenarios.all, spectra, scheme, predicted.place.time),
        confirmation_(oracle_, facts_for(oracle_, scenarios, predicted, asked), predicted) {}

  [[nodiscard]] double expected_seconds() const { return confirmation_.expected_seconds(); }

  SafeStep run(const Estimators& estimators, std::vector<std::string>& warnings) {
    const Study& study = *scenarios_.all[0].study;
    const Scheme& scheme = oracle_.scheme();
    double dt = 0;
    WaveErrors asked_errors;
    std::array<MeasuredRuns, 2> runs;
    parallel_tasks(
        study.threads(),
        {[&] { dt = confirmation_.search(); },
         [&] { asked_errors = asked_ ? estimators.at_asked_step(scheme, *asked_, runs[0]) : WaveErrors{}; }});
    if (confirmation_.add(runs[0])) dt = confirmation_.search();
    ErrorEstimator::AtSafeStep measured;
    for (;; dt = confirmation_.search()) {
      runs[1].clear();
      measured = estimators.at_safe_step(scheme, dt, study.settings.tolerance, !asked_, runs[1]);
      if (!confirmation_.add(runs[1])) break;
    }
    SafeStep step = confirmation_.result(warnings);
    step.predicted = predicted_;
    step.errors = measured.errors;
    step.accurate = measured.accurate;
    step.asked_errors = asked_errors;
    for (const Question& question : scenarios_.questions)
      step.open_questions.push_back({question.what, question.settled_by});
    return step;
  }

 private:
  const Scenarios& scenarios_;
  std::optional<Limit> predicted_;
  std::optional<double> asked_;
  StepperOracle oracle_;
  Confirmation confirmation_;
};

/// Replaces each scheme's predicted step by the one that runs confirm.
void confirm_all(const Scenarios& scenarios, const Estimators& estimators, std::span<const Scheme> schemes,
                 const RegionOptions& options, Analysis& analysis) {
  const Study& study = *scenarios.all[0].study;
  const SpectraOfScenarios spectra = spectra_of(scenarios.all, schemes);
  std::vector<std::unique_ptr<SchemeSearch>> searches(schemes.size());
  std::vector<double> seconds(schemes.size());
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t k) {
    searches[k] =
        std::make_unique<SchemeSearch>(scenarios, spectra, schemes[k], analysis.schemes[k].safe, options.asked);
    seconds[k] = searches[k]->expected_seconds();
  });
  // The runs for the errors, and the limits that lie elsewhere than was guessed, add about half.
  const double all_seconds = 1.5 * std::accumulate(seconds.begin(), seconds.end(), 0.0);
  forecast_wait(study.settings, all_seconds / static_cast<double>(study.threads()),
                schemes.size() > 1 ? "--scheme with fewer names" : "--predict-only, which makes none,");

  // The costliest first, so that no thread is left with one at the end.
  std::vector<std::size_t> order(schemes.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) { return seconds[k]; });
  std::vector<std::vector<std::string>> warnings(schemes.size());
  std::mutex mutex;
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t job) {
    const std::size_t k = order[job];
    SafeStep safe = searches[k]->run(estimators, warnings[k]);
    const std::scoped_lock lock(mutex);
    analysis.schemes[k].safe = std::move(safe);
    if (options.watcher) options.watcher(study, analysis);
  });
  for (const std::vector<std::string>& some : warnings)
    analysis.warnings.insert(analysis.warnings.end(), some.begin(), some.end());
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
  const auto find_theory = [&] {
    analysis = predict(study, schemes);
    if (options.watcher) options.watcher(study, analysis);
  };
  Tasks tasks{[&] { scenarios = scenarios_of(own, options.is_driven_as_given, options.coverage); }, find_theory,
              make_estimators, [&] { marginal = marginal_conduction(study); }};
  std::ranges::move(compilations(study.cell, study.settings, study.domain, schemes), std::back_inserter(tasks));
  parallel_tasks(study.threads(), tasks);
  analysis.warnings.insert(analysis.warnings.end(), scenarios.warnings.begin(), scenarios.warnings.end());
  for (const std::optional<std::string>& warning : {marginal, unsettled}) {
    if (warning) analysis.warnings.push_back(*warning);
  }
  if (estimators.wave || estimators.period) study.settings.read("tolerance");
  analysis.gauge = estimators.wave;
  confirm_all(scenarios, estimators, schemes, options, analysis);
  warn_of_depletion(study, analysis);
  analysis.scenarios = std::make_shared<const Scenarios>(std::move(scenarios));
  return analysis;
}

double safe_step_of_other(const Study& study, const Analysis& analysis, const Scheme& scheme, double asked) {
  const SafeStep predicted = predict(study, {&scheme, 1}).schemes[0].safe;
  if (!analysis.scenarios) return predicted.dt;
  std::vector<std::string> unsaid;
  const Scenarios& scenarios = *analysis.scenarios;
  return SchemeSearch(scenarios, spectra_of(scenarios.all, {&scheme, 1}), scheme, predicted, asked).run({}, unsaid).dt;
}

}  // namespace dtcrit
