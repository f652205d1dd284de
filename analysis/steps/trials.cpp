#include "analysis/steps/trials.hpp"

#include <algorithm>
#include <array>
#include <atomic>

#include "analysis/steps/confirmation_constants.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

using namespace confirmation;
using Kind = Situation::Kind;

double shift_for(Phase phase, double onset, double dt) {
  if (phase == Phase::AsGiven) return 0;
  constexpr double nudge = 0.01;
  const double lateness = phase == Phase::OnOnset ? nudge : phase == Phase::BeforeOnset ? 1 - nudge : 0.5;
  const double steps = lateness + onset / dt;
  return (std::ceil(steps) - steps) * dt;
}

std::tuple<double, double, double> window_key(const TrialRun& run) { return {run.dt, run.from->time, run.until}; }

}  // namespace

Phase shifted_phase(std::size_t turn) {
  constexpr std::array phases{Phase::OnOnset, Phase::BeforeOnset, Phase::Midway};
  return phases[turn % phases.size()];
}

Trials::Trials(const ProvingGrounds& grounds, const Scheme& scheme, std::optional<double> suspect)
    : grounds_(grounds), scheme_(scheme), suspect_(suspect) {
  for (const auto& ground : grounds) {
    order_.push_back(standings_.size());
    const Kind kind = ground->situation().kind;
    // The accurate wave on a stand-in says little of how far a wave gets on a mesh.
    const bool is_crossed = kind == Kind::Whole && !ground->study().is_region;
    const double share = kind == Kind::Solved ? wave_share : is_crossed ? MonitorOptions().wave_share : 0;
    standings_.push_back({ground->theory(scheme), Criterion::Intact, share});
  }
}

double Trials::whole_seconds(std::size_t ground, double dt) const {
  const Study& study = grounds_[ground]->study();
  return nominal_step_seconds(study, scheme_) * study.end_time / dt;
}

/// Windows cover the stiffest moment only. Beyond the theory's step, a lesser but longer peak may be the one to fail,
/// so only a whole run can confirm such a step.
bool Trials::is_beyond_theory(std::size_t ground, double dt) const {
  const std::optional<Limit>& theory = standings_[ground].theory;
  return grounds_[ground]->situation().kind == Kind::Solved && theory && dt > theory->dt * (1 + 1e-9);
}

Trials::Plan Trials::plan(std::size_t ground, double dt, bool is_thorough) const {
  const Standing& standing = standings_[ground];
  const Study& study = grounds_[ground]->study();
  const Kind kind = grounds_[ground]->situation().kind;
  const double seconds = whole_seconds(ground, dt);
  Plan whole{{{.dt = dt}}, Evidence::Run};
  if (standing.needs_whole_runs && seconds <= repeat_failure_seconds) return whole;
  if (kind == Kind::Whole) return {};
  if (kind == Kind::Piece) {
    constexpr double past_failure = 1.25;  // a smaller step fails later
    const double needed =
        std::max(study.stimulus.start + study.stimulus.duration + 1, past_failure * standing.failed_at.value_or(0));
    const double until = std::max(needed, study.end_time * piece_run_seconds / seconds);
    if (until >= study.end_time) return whole;
    const double budget = standing.failed_at ? repeat_failure_seconds : final_run_seconds;
    if (seconds * until / study.end_time > budget) return {};
    return {{{.dt = dt, .until = until}}, Evidence::Window};
  }
  if (seconds <= (is_thorough ? ladder_run_seconds : search_run_seconds)) return whole;
  return {grounds_[ground]->windows(scheme_, dt, ground == 0 ? suspect_ : std::nullopt), Evidence::Window,
          is_beyond_theory(ground, dt) && seconds > final_run_seconds};
}

double Trials::least_step_beyond_theory() const {
  double least = 0;
  for (std::size_t ground = 0; ground < grounds_.size(); ++ground) {
    const double affordable = whole_seconds(ground, 1) / final_run_seconds;
    if (is_beyond_theory(ground, affordable)) least = std::max(least, affordable);
  }
  return least;
}

double Trials::seconds_of_attempt(double dt) const {
  double seconds = 0;
  for (std::size_t ground = 0; ground < grounds_.size(); ++ground) {
    const Study& study = grounds_[ground]->study();
    for (const TrialRun& run : plan(ground, dt).runs)
      seconds += whole_seconds(ground, dt) *
                 (std::min(run.until, study.end_time) - (run.from == nullptr ? 0 : run.from->time)) / study.end_time;
  }
  return seconds;
}

std::optional<Setback> Trials::carry_out(const std::vector<std::pair<std::size_t, Plan>>& plans) {
  std::vector<Setback> jobs;
  for (const auto& [ground, plan] : plans) {
    if (plan.evidence != Evidence::Predicted)
      standings_[ground].reached[plan.runs[0].dt] = std::max(plan.evidence, evidence(ground, plan.runs[0].dt));
    for (TrialRun run : plan.runs) {
      if (run.from != nullptr && standings_[ground].passed_windows.contains(window_key(run))) continue;
      run.shift = run.from == nullptr ? shift_for(plan.phase, grounds_[ground]->study().stimulus.start, run.dt) : 0;
      run.criterion = standings_[ground].criterion;
      run.monitor.wave_share = standings_[ground].wave_share;
      if (grounds_[ground]->situation().watches_drift) run.monitor.latitude = drift_latitude;
      jobs.push_back({ground, {}, run});
    }
  }
  // Short runs first: a failure among them spares the long ones.
  std::stable_partition(jobs.begin(), jobs.end(), [&](const Setback& job) {
    return job.run.until != HUGE_VAL || whole_seconds(job.ground, job.run.dt) <= search_run_seconds;
  });
  std::atomic<std::size_t> first_failed = jobs.size();
  parallel_jobs(jobs.size(), grounds_[0]->study().threads(), [&](std::size_t k) {
    Setback& job = jobs[k];
    job.run.is_needless = [&first_failed, k] { return first_failed < k; };
    if (!job.run.is_needless()) job.outcome = run_trial(grounds_[job.ground]->study(), scheme_, job.run);
    const bool has_failed = !job.run.is_needless() && !meets(job.outcome.verdict, job.run.criterion);
    job.run.is_needless = nullptr;
    for (std::size_t known = first_failed; has_failed && k < known;) first_failed.compare_exchange_weak(known, k);
  });
  runs_ += std::min(jobs.size(), first_failed + 1);
  for (const Setback& job : std::span(jobs).first(first_failed)) {
    if (job.run.from != nullptr) standings_[job.ground].passed_windows.insert(window_key(job.run));
  }
  if (first_failed == jobs.size()) return std::nullopt;
  const Setback& setback = jobs[first_failed];
  if (setback.outcome.failure) standings_[setback.ground].failed_at = setback.outcome.failure->time;
  const auto place = std::find(order_.begin(), order_.end(), setback.ground);
  std::rotate(order_.begin(), place, place + 1);
  return setback;
}

std::optional<Setback> Trials::attempt(double dt, Phase phase, std::optional<std::size_t> thorough) {
  std::vector<std::pair<std::size_t, Plan>> plans;
  plans.reserve(order_.size());
  for (const std::size_t ground : order_) {
    Plan own = plan(ground, dt, ground == thorough);
    own.phase = phase;
    plans.emplace_back(ground, std::move(own));
  }
  if (auto setback = carry_out(plans)) return setback;
  for (const auto& [ground, plan] : plans) {
    if (plan.is_unconfirmable) return Setback{ground, {}};
  }
  return std::nullopt;
}

std::optional<Setback> Trials::attempt_whole(double dt, std::size_t first) {
  std::vector<std::size_t> grounds{first};
  for (std::size_t ground = 0; ground < grounds_.size(); ++ground) {
    if (ground != first) grounds.push_back(ground);
  }
  std::vector<std::pair<std::size_t, Plan>> plans;
  double spent = 0;
  for (const std::size_t ground : grounds) {
    const bool matters_most =
        ground == first || is_beyond_theory(ground, dt) || grounds_[ground]->situation().kind == Kind::Whole;
    const double seconds = whole_seconds(ground, dt);
    if (evidence(ground, dt) == Evidence::Run ||
        (matters_most ? seconds > final_run_seconds : spent + seconds > other_runs_seconds))
      continue;
    spent += matters_most ? 0 : seconds;
    plans.emplace_back(ground, Plan{{{.dt = dt}}, Evidence::Run});
  }
  auto setback = carry_out(plans);
  if (setback) standings_[setback->ground].needs_whole_runs = true;
  return setback;
}

std::optional<Setback> Trials::attempt_briefly(std::span<const BriefRun> runs) {
  std::vector<std::pair<std::size_t, Plan>> plans;
  plans.reserve(runs.size());
  for (const BriefRun& run : runs)
    plans.emplace_back(run.ground, Plan{.runs = {{.dt = run.dt, .until = run.until}}, .phase = run.phase});
  return carry_out(plans);
}

Evidence Trials::evidence(std::size_t ground, double dt) const {
  const auto found = standings_[ground].reached.find(dt);
  return found == standings_[ground].reached.end() ? Evidence::Predicted : found->second;
}

std::optional<std::size_t> Trials::left_in_doubt(double dt) const {
  for (std::size_t ground = 0; ground < standings_.size(); ++ground) {
    const Standing& standing = standings_[ground];
    const Evidence needed = standing.needs_whole_runs ? Evidence::Run
                            : standing.failed_at      ? Evidence::Window
                                                      : Evidence::Predicted;
    if (evidence(ground, dt) < needed) return ground;
  }
  return std::nullopt;
}

bool Trials::excuse(const Setback& setback) {
  Standing& standing = standings_[setback.ground];
  if (setback.outcome.verdict == Verdict::NoWave)
    standing.wave_share = 0;
  else if (setback.outcome.verdict == Verdict::Degraded)
    standing.criterion = Criterion::Bounded;
  else
    return false;
  return true;
}

Failure Trials::first_failure(const Setback& setback) const {
  const Failure& seen = *setback.outcome.failure;
  if (setback.outcome.verdict == Verdict::NoWave) return seen;
  TrialRun replay = setback.run;
  replay.monitor.every_step = true;
  return run_trial(grounds_[setback.ground]->study(), scheme_, replay).failure.value_or(seen);
}

}  // namespace dtcrit
