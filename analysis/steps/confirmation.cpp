#include "analysis/steps/confirmation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/search/search.hpp"
#include "analysis/steps/failure_reason.hpp"
#include "solvers/setup/waits.hpp"

namespace dtcrit {

namespace {

using Status = search::Outcome::Status;

/// Such a state's mode is never set off, so runs pass however unstable it is.
bool never_moves(const Study& study, std::size_t state) {
  constexpr double round_off = 1e-12;
  if (!study.parts.empty()) return false;
  const Range& range = study.trajectory.ranges[state];
  return range.span() <= round_off * std::abs(range.high);
}

}  // namespace

Confirmation::Confirmation(StepperOracle& oracle, SearchFacts facts, const Limit& predicted)
    : oracle_(oracle), facts_(std::move(facts)), predicted_(predicted) {}

double Confirmation::expected_seconds() const { return search::expected_seconds(oracle_, facts_.numbers); }

double Confirmation::search() {
  const Settings& settings = scenario(0).study->settings;
  search::SearchOptions options{.threads = settings.thread_count()};
  if (settings.progress)
    options.progress = [&](double dt) {
      settings.progress(fmt::format("{}: trying {:.4g} ms", oracle_.scheme().name, dt));
    };
  options.forecast = [&](double seconds) {
    forecast_wait(settings, seconds / static_cast<double>(options.threads), "--predict-only, which makes none,");
  };
  decision_ = search::find_safe_step(oracle_, facts_.numbers, record_, options);
  if (decision_.dt_safe == 0) refuse();
  return decision_.dt_safe;
}

void Confirmation::refuse() const {
  const std::size_t index = decision_.binding_scenario();
  const search::Standing& standing = decision_.standings[index];
  const std::string& file = scenario(0).study->model().file;
  const bool is_too_costly = std::ranges::any_of(record_, [&](const search::Entry& entry) {
    return entry.trial.scenario == index && entry.outcome.status == Status::NotRun && entry.trial.dt < standing.failed;
  });
  const std::string& scheme = oracle_.scheme().name;
  const std::string where = fmt::format("{} fails in the scenario '{}'", scheme, scenario(index).name);
  throw NoSafeStep(
      is_too_costly
          ? fmt::format("{}: no step was found safe: {} down to {:.3g} ms, and runs at smaller steps are too "
                        "long to try. The model itself may blow up there; 'dtcrit simulate' shows where",
                        file, where, standing.failed)
          : fmt::format("{}: no step is safe: {} at every step tried, down to {:.3g} ms", file, where, standing.failed),
      scheme, named_trials());
}

NamedTrials Confirmation::named_trials() const {
  std::vector<NamedTrial> trials;
  trials.reserve(record_.size());
  for (const search::Entry& entry : record_) trials.push_back({scenario(entry.trial.scenario).name, entry});
  return std::make_shared<const std::vector<NamedTrial>>(std::move(trials));
}

bool Confirmation::add(const MeasuredRuns& runs) {
  for (const MeasuredRun& run : runs) {
    auto known = std::ranges::find(measured_, run.study.get(), &std::pair<const Study*, std::size_t>::first);
    if (known == measured_.end()) {
      // What happens after the user's end time does not bear on their simulation.
      auto own = std::make_shared<Study>(*run.study);
      own->end_time = std::min(own->end_time, scenario(0).study->end_time);
      const Passing passing{.wave_share = own->end_time < run.study->end_time ? 0 : MonitorOptions().wave_share};
      const std::size_t index =
          oracle_.add({"error estimate", own, search::Use::OnceFailed, Solved::ForRanges, passing});
      facts_.numbers.scenarios.push_back(oracle_.facts(index));
      known = measured_.emplace(measured_.end(), run.study.get(), index);
    }
    record_.push_back({{.scenario = known->second, .dt = run.dt, .until = run.until},
                       search::Purpose::Errors,
                       run.failure ? failed_outcome(*run.study, run.verdict, *run.failure) : search::Outcome{}});
  }
  const double safe = decision_.dt_safe;
  decision_ = search::decide(record_, facts_.numbers);
  return decision_.dt_safe != safe;
}

SafeStep Confirmation::binding_limit() const {
  const std::size_t index = decision_.binding_scenario();
  const Study& study = *scenario(index).study;
  const search::Standing& standing = decision_.standings[index];
  const auto named = [&](const Limit& limit) {
    SafeStep step(limit);
    // Across regions, a limit may be of another region's model.
    if (study.parts.empty()) step.limited_by = limited_by(limit, study.model());
    return step;
  };
  if (decision_.binding < facts_.caps.size()) return named(facts_.caps[decision_.binding]);
  const bool is_allowance = scenario(index).use == search::Use::Allowance;
  // Runs may end short of their first failure: at the ceiling, or where they become too costly to make.
  constexpr double near_failure = 1.2;
  if (!is_allowance && (decision_.is_linear || standing.failed > near_failure * decision_.survived))
    return named(decision_.survived >= facts_.numbers.ceiling && facts_.theory.cause != Limit::Cause::Diffusion
                     ? Limit{0, Limit::Cause::Diffusion, facts_.theory.place}
                     : facts_.theory);

  const search::Entry& entry = record_[standing.failure.value()];
  // A run for the errors may have failed in its last step, which a trial does not take.
  const Failure failure =
      oracle_.first_failure(entry.trial)
          .value_or(Failure{Failure::Kind::OutOfRange, study.model().potential, entry.outcome.time});
  SafeStep step(reason_for(failure, entry.trial.dt, scenario(index), oracle_.theory(index), predicted_));
  const bool names_a_state = step.cause != Limit::Cause::WaveDies && step.cause != Limit::Cause::Diffusion;
  step.limited_by = names_a_state ? state_name(study, failure) : limited_by(step, study.model());
  return step;
}

Evidence Confirmation::evidence_in(std::size_t index) const {
  Evidence evidence = Evidence::Predicted;
  for (const search::Entry& entry : record_) {
    if (entry.trial.scenario == index && entry.outcome.status == Status::Passed &&
        entry.trial.dt >= decision_.dt_safe && entry.trial.dt <= std::max(decision_.survived, decision_.dt_safe))
      evidence = std::max(evidence, entry.trial.is_whole() ? Evidence::Run : Evidence::Window);
  }
  return evidence;
}

void Confirmation::add_evidence(SafeStep& step) const {
  for (std::size_t k = 0; k < oracle_.scenarios().size(); ++k) {
    if (scenario(k).use != search::Use::OnceFailed || decision_.standings[k].takes_part)
      step.situations.emplace_back(scenario(k).name, evidence_in(k));
  }
  std::size_t shown = decision_.binding_scenario();
  // Large tissue may not be run itself. Its limit is then seen on the patches and cables that stand for it.
  const bool is_on_mesh = scenario(0).study->domain.mesh() != nullptr && step.cause == Limit::Cause::Diffusion;
  for (std::size_t k = 1; evidence_in(shown) == Evidence::Predicted && k < oracle_.scenarios().size(); ++k) {
    if (scenario(k).solved == (is_on_mesh ? Solved::OnSurrogate : Solved::Everywhere) &&
        evidence_in(k) != Evidence::Predicted)
      shown = k;
  }
  step.situation = scenario(shown).name;
  step.evidence = evidence_in(shown);
  step.tissue = scenario(decision_.binding_scenario()).study->domain.tissue;

  for (const search::Bound& bound : decision_.bounds)
    step.bounds.push_back({bound.name, scenario(bound.scenario).name, bound.dt, bound.factor});
  step.trials = named_trials();
  for (const search::Entry& entry : record_) step.runs += entry.outcome.status == Status::NotRun ? 0 : 1;
}

std::optional<Failure> Confirmation::excused_drift(std::size_t index) const {
  if (!decision_.standings[index].excuses.degraded) return std::nullopt;
  const search::Entry* smallest = nullptr;
  for (const search::Entry& entry : record_) {
    const bool is_degraded = entry.outcome.status == Status::Failed && entry.outcome.fault == search::Fault::Degraded;
    if (entry.trial.scenario == index && is_degraded && (smallest == nullptr || entry.trial.dt < smallest->trial.dt))
      smallest = &entry;
  }
  const std::optional<Failure> failure = smallest == nullptr ? std::nullopt : oracle_.first_failure(smallest->trial);
  return failure && failure->kind == Failure::Kind::Drift ? failure : std::nullopt;
}

OpenQuestion Confirmation::doubt_of(std::size_t index) const {
  const search::Standing& standing = decision_.standings[index];
  const std::string& name = scenario(index).name;
  if (standing.is_left_out)
    return {fmt::format("the scenario '{}' is too costly to run at steps this small", name),
            "--accept-assumptions, to go by the other scenarios"};
  // The model keeps such a sum exactly, so here the step is the cause, however small it would have to be.
  if (const std::optional<Failure> drift = excused_drift(index))
    return {fmt::format("the conserved sum with {} drifts at every step that was tried, so no run was intact",
                        state_name(*scenario(index).study, *drift)),
            "--method for the states of that sum, or another --scheme"};
  return {fmt::format("in the scenario '{}' every run {}, however small its step, so the step is not the cause", name,
                      standing.excuses.no_wave ? "loses the wave" : "is degraded"),
          "--stimulus-region or --dx, for a stimulus and a spacing that carry a sound wave"};
}

void Confirmation::add_doubts(SafeStep& step, std::vector<std::string>& warnings) const {
  const std::string& scheme = oracle_.scheme().name;
  for (const std::size_t k : decision_.doubted) {
    const OpenQuestion doubt = doubt_of(k);
    if (std::ranges::count(step.open_questions, doubt.what, &OpenQuestion::what) > 0) continue;
    step.open_questions.push_back(doubt);
    warnings.push_back(fmt::format("{}: {}; dt_safe does not cover that", scheme, doubt.what));
  }
  const auto late = std::ranges::find_if(record_, [&](const search::Entry& entry) {
    return entry.outcome.status == Status::Failed && entry.trial.dt <= step.dt &&
           entry.outcome.time > facts_.numbers.scenarios[entry.trial.scenario].duration;
  });
  if (late != record_.end())
    warnings.push_back(
        fmt::format("{}: dt_safe holds up to your end time only. A longer run at {:g} ms, made for its errors, is {}",
                    scheme, late->trial.dt, late->outcome.why));
}

void Confirmation::warn_of_limit(const SafeStep& step, std::vector<std::string>& warnings) const {
  const std::string& scheme = oracle_.scheme().name;
  if (decision_.is_non_monotone)
    warnings.push_back(fmt::format(
        "{}: the limit is non-monotone: a run failed at {:.4g} ms, although much larger steps passed. dt_safe keeps "
        "further below that failure; let check run your own step",
        scheme, step.failed.value_or(0)));
  if (scenario(decision_.binding_scenario()).use == search::Use::Allowance)
    warnings.push_back(fmt::format(
        "{}: the limit falls steeply as the stimulus grows, and dt_safe is that of one {:.0f}% stronger than yours. If "
        "your simulator's may differ by more, give that",
        scheme, 100 * (1 / search::Policy().known_stimulus_factor - 1)));
  const Limit& theory = facts_.theory;
  if (const Study& stiffest = *scenario(facts_.numbers.theory.scenario).study;
      step.dt > theory.dt && theory.cause == Limit::Cause::Mode && never_moves(stiffest, theory.place.state))
    warnings.push_back(fmt::format(
        "{}: {} is unstable above {:.4g} ms, and runs pass only because it stays exactly on its equilibrium. Keep "
        "below that step if anything may move it, such as a drug or another initial value",
        scheme, limited_by(theory, stiffest.model()), theory.dt));
  if (scenario(0).study->end_time / step.dt > search::Policy().impractical_steps)
    warnings.push_back(fmt::format(
        "{}: no simulation could afford a step of {:.3g} ms, which the scenario '{}' asks for. The model may have a "
        "fault there, or an instant of stiffness that runs seldom meet. Give your own stimulus and tissue, to see "
        "whether your set-up meets it",
        scheme, step.dt, step.situation));
}

SafeStep Confirmation::result(std::vector<std::string>& warnings) const {
  SafeStep step = binding_limit();
  step.dt = decision_.dt_safe;
  if (decision_.survived != HUGE_VAL) step.survived = decision_.survived;
  for (std::size_t k = 0; k < decision_.standings.size(); ++k) {
    const search::Standing& standing = decision_.standings[k];
    if (standing.takes_part && standing.failure && scenario(k).use != search::Use::Allowance)
      step.failed = std::min(step.failed.value_or(HUGE_VAL), standing.failed);
  }
  step.is_erratic = decision_.is_non_monotone;
  add_evidence(step);
  add_doubts(step, warnings);
  warn_of_limit(step, warnings);
  return step;
}

bool passes_at_step(const Scenarios& scenarios, const Scheme& scheme, const SafeStep& safe, double dt) {
  const StepperOracle oracle(scenarios.all, spectra_of(scenarios.all, {&scheme, 1}), scheme, safe.place.time);
  search::Facts facts = facts_of_region(oracle, safe).numbers;
  return search::passes_at(oracle, facts, dt, {.threads = scenarios.all[0].study->threads()});
}

}  // namespace dtcrit
