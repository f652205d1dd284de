#include "analysis/scenarios/stepper_oracle.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dtcrit {

namespace {

using search::Phase;

double shift_for(Phase phase, double onset, double dt) {
  if (phase == Phase::AsGiven) return 0;
  constexpr double nudge = 0.01;
  const double lateness = phase == Phase::OnOnset ? nudge : phase == Phase::BeforeOnset ? 1 - nudge : 0.5;
  const double steps = lateness + onset / dt;
  return (std::ceil(steps) - steps) * dt;
}

}  // namespace

search::Outcome failed_outcome(const Study& study, Verdict verdict, const Failure& failure) {
  using search::Fault;
  if (verdict == Verdict::NoWave)
    return {search::Outcome::Status::Failed, std::string(name_of(verdict)), Fault::NoWave, failure.time};
  return {search::Outcome::Status::Failed,
          fmt::format("{}: {}{} at t = {:.4g} ms", name_of(verdict),
                      failure.kind == Failure::Kind::Drift         ? "the conserved sum with "
                      : failure.kind == Failure::Kind::Unconverged ? "Newton's method for "
                                                                   : "",
                      state_name(study, failure), failure.time),
          verdict == Verdict::Degraded ? Fault::Degraded : Fault::Diverged, failure.time};
}

StepperOracle::StepperOracle(std::vector<Scenario> scenarios, SpectraOfScenarios spectra, const Scheme& scheme,
                             std::optional<double> suspect)
    : scenarios_(std::move(scenarios)), spectra_(std::move(spectra)), scheme_(scheme), suspect_(suspect) {}

std::size_t StepperOracle::add(Scenario scenario) {
  scenarios_.push_back(std::move(scenario));
  spectra_.emplace_back();
  return scenarios_.size() - 1;
}

std::optional<Limit> StepperOracle::theory(std::size_t scenario) const {
  return spectra_[scenario] ? spectra_[scenario]->theory(scheme_) : std::nullopt;
}

search::ScenarioFacts StepperOracle::facts(std::size_t scenario) const {
  const Scenario& own = scenarios_[scenario];
  const Stimulus& stimulus = own.study->stimulus;
  return {.use = own.use,
          .duration = own.study->end_time,
          .stimulus_end = std::min(own.study->end_time, stimulus.start + stimulus.duration),
          .has_windows = own.solved == Solved::Everywhere,
          .linear_limit = theory(scenario).value_or(Limit{HUGE_VAL}).dt,
          .is_own = own.is_own,
          .follows_end_time = own.is_own || own.study->end_time == scenarios_[0].study->end_time};
}

std::vector<Window> StepperOracle::spans_of(const search::Trial& trial) const {
  if (trial.extent == search::Extent::FromStart) return {{0, trial.until}};
  return spectra_[trial.scenario]->windows(scheme_, trial.dt,
                                           scenarios_[trial.scenario].is_own ? suspect_ : std::nullopt);
}

double StepperOracle::cost(const search::Trial& trial) const {
  const Study& study = *scenarios_[trial.scenario].study;
  double time = 0;
  for (const Window& span : spans_of(trial)) time += std::min(span.end, study.end_time) - span.begin;
  return nominal_step_seconds(study, scheme_) * time / trial.dt;
}

TrialOutcome StepperOracle::run_spans(const search::Trial& trial, const std::function<bool()>& is_needless,
                                      bool every_step) const {
  const Scenario& scenario = scenarios_[trial.scenario];
  TrialRun run{
      .dt = trial.dt,
      .criterion = trial.excuses.degraded ? Criterion::Bounded : Criterion::Intact,
      .monitor = {every_step, trial.excuses.no_wave ? 0 : scenario.passing.wave_share, scenario.passing.latitude},
      .is_needless = is_needless};
  for (const Window& span : spans_of(trial)) {
    const std::tuple key{trial.scenario, trial.dt, span.begin};
    if (const std::scoped_lock lock(mutex_); span.begin > 0 && passed_windows_.contains(key)) continue;
    run.from = span.begin > 0 ? &spectra_[trial.scenario]->frame_at(span.begin) : nullptr;
    run.shift = span.begin > 0 ? 0 : shift_for(trial.phase, scenario.study->stimulus.start, trial.dt);
    run.until = span.end;
    const TrialOutcome outcome = run_trial(*scenario.study, scheme_, run);
    if (is_needless && is_needless()) return {};
    if (!meets(outcome.verdict, run.criterion)) return outcome;
    const std::scoped_lock lock(mutex_);
    passed_windows_.insert(key);
  }
  return {};
}

search::Outcome StepperOracle::run(const search::Trial& trial, const std::function<bool()>& is_needless) const {
  const Study& study = *scenarios_[trial.scenario].study;
  TrialOutcome outcome = run_spans(trial, is_needless, false);
  if (!outcome.failure) return {};
  // Round-off can put the last step just past the end.
  outcome.failure->time = std::min(outcome.failure->time, study.end_time);
  return failed_outcome(study, outcome.verdict, *outcome.failure);
}

std::optional<Failure> StepperOracle::first_failure(const search::Trial& trial) const {
  return run_spans(trial, nullptr, true).failure;
}

}  // namespace dtcrit
