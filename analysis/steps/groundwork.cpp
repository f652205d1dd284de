#include "analysis/steps/groundwork.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <set>

#include "analysis/accuracy/spacing.hpp"
#include "analysis/steps/confirmation.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/tissue_block.hpp"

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

/// One task for each kernel. Two for the same would leave a thread waiting.
Tasks compilations(const Cell& cell, const Settings& settings, const Domain& domain, std::span<const Scheme> schemes) {
  Tasks tasks;
  std::set<std::pair<Exponential, bool>> kinds;
  for (const Scheme& scheme : schemes) {
    const bool remembers_gates = scheme.exponential == Exponential::Gates && scheme.remembers_rates;
    if (scheme.solves_cells_accurately || !kinds.emplace(scheme.exponential, remembers_gates).second) continue;
    if (domain.space->nodes() > 1) tasks.emplace_back([&] { compile_step(cell, scheme, Lanes::Widest); });
    if (!settings.gives_stimulus()) tasks.emplace_back([&] { compile_step(cell, scheme, Lanes::One); });
  }
  return tasks;
}

}  // namespace

Study prepare_study_for(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes) {
  if (settings.predict_only) return prepare_study(source, settings);
  const StudyInputs inputs = study_inputs(source, settings);
  std::optional<Study> study;
  std::atomic<bool> has_failed = false;
  Tasks tasks{[&] {
    try {
      study = prepare_study(inputs.cell, inputs.settings, inputs.domain);
    } catch (...) {
      has_failed = true;
      throw;
    }
  }};
  // The accurate solution waits for this one.
  if (inputs.domain.space->nodes() > 1)
    tasks.emplace_back([&] { static_cast<void>(inputs.cell.kernel(Exponential::None)); });
  std::ranges::move(compilations(inputs.cell, inputs.settings, inputs.domain, schemes), std::back_inserter(tasks));
  parallel_jobs(tasks.size(), settings.thread_count(), [&](std::size_t k) {
    if (!has_failed) tasks[k]();
  });
  return std::move(*study);
}

void accept_predictions(const Study& study, Analysis& analysis) {
  for (const SchemeSteps& steps : analysis.schemes) {
    if (!steps.safe.predicted)
      throw SolverError(fmt::format("{}: {}; only runs can give a step", study.model().file, analysis.warnings.back()));
  }
  warn_of_depletion(study, analysis);
}

Groundwork lay_groundwork(const Study& study, std::span<const Scheme> schemes, Tasks meanwhile) {
  if (study.settings.progress) study.settings.progress("solving the situations accurately");
  Groundwork groundwork;
  std::optional<std::string> marginal;
  std::optional<std::string> unsettled;
  const auto make_gauge = [&] {
    auto gauge = WaveGauge::of(study);
    if (!gauge) return;
    unsettled = gauge->unsettled_beat();
    groundwork.gauge = std::make_shared<WaveGauge>(std::move(*gauge));
  };
  meanwhile.insert(meanwhile.begin(), {[&] { groundwork.situations = situations_of(study); }, make_gauge});
  meanwhile.emplace_back([&] { marginal = marginal_conduction(study); });
  std::ranges::move(compilations(study.cell, study.settings, study.domain, schemes), std::back_inserter(meanwhile));
  parallel_tasks(study.threads(), meanwhile);
  if (marginal) groundwork.situations.warnings.push_back(*marginal);
  if (unsettled) groundwork.situations.warnings.push_back(*unsettled);
  return groundwork;
}

void confirm_steps(const Study& study, std::span<const Scheme> schemes, const Groundwork& groundwork,
                   Analysis& analysis, const Tasks& meanwhile) {
  const Situations& situations = groundwork.situations;
  analysis.warnings.insert(analysis.warnings.end(), situations.warnings.begin(), situations.warnings.end());
  const std::shared_ptr<const WaveGauge>& gauge = analysis.gauge = groundwork.gauge;
  const ProvingGrounds grounds = prepare_grounds(situations.all, schemes);

  // The costliest first, so that no thread is left with one at the end.
  std::vector<std::size_t> order(schemes.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) {
    return static_cast<double>(schemes[k].evaluations) / analysis.schemes[k].safe.dt;
  });
  std::vector<std::vector<std::string>> warnings(schemes.size());
  parallel_jobs(schemes.size() + meanwhile.size(), study.threads(), [&](std::size_t job) {
    if (job >= schemes.size()) return meanwhile[job - schemes.size()]();
    const std::size_t k = order[job];
    SafeStep& safe = analysis.schemes[k].safe;
    Confirmation confirmed = confirm(grounds, schemes[k], safe, groundwork.asked_step);
    safe = std::move(confirmed.step);
    warnings[k] = std::move(confirmed.warnings);
    if (!gauge) return;
    const auto [errors, accurate] =
        gauge->at_safe_step(schemes[k], safe.dt, study.settings.tolerance, groundwork.needs_errors_at_safe_step);
    safe.errors = errors;
    safe.accurate = accurate;
  });
  for (const std::vector<std::string>& own : warnings)
    analysis.warnings.insert(analysis.warnings.end(), own.begin(), own.end());
  warn_of_depletion(study, analysis);
}

}  // namespace dtcrit
