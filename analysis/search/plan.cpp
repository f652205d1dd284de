#include "analysis/search/plan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <set>

namespace dtcrit::search {

namespace {

constexpr std::array shifted_phases{Phase::OnOnset, Phase::BeforeOnset, Phase::Midway};

Entry too_costly(const Trial& trial, Purpose purpose) {
  return {trial, purpose, {Outcome::Status::NotRun, "too costly"}};
}

Trial in_phase(Trial trial, Phase phase) {
  trial.phase = phase;
  return trial;
}

/// One line of trials along the grid of steps.
struct ScanLine {
  std::size_t scenario;
  double share;  ///< of the budget
  std::function<Trial(double dt, std::size_t turn)> trial_at;
};

}  // namespace

double Planner::safe_step_if_passes(double dt) const {
  return std::min(least_cap(facts_), bound_of_runs(dt, facts_, decision_.is_non_monotone, policy_).value());
}

double Planner::step_in(std::size_t scenario, double dt) const {
  return facts_.scenarios[scenario].use == Use::Allowance ? rounded_step(safe_step_if_passes(dt)) : dt;
}

Trial Planner::from_start(std::size_t scenario, double dt, double until) const {
  return {.scenario = scenario,
          .dt = dt,
          .until = until < facts_.scenarios[scenario].duration ? until : HUGE_VAL,
          .excuses = decision_.standings[scenario].excuses};
}

Trial Planner::within(std::size_t scenario, double dt, double budget) const {
  return from_start(scenario, dt,
                    facts_.scenarios[scenario].duration * budget / oracle_.cost(from_start(scenario, dt)));
}

Trial Planner::brief(std::size_t scenario, double dt) const {
  const ScenarioFacts& facts = facts_.scenarios[scenario];
  Trial trial = from_start(scenario, dt);
  if (!facts.has_windows) {
    const double opening = facts.stimulus_end + policy_.opening_steps * dt;
    return from_start(scenario, dt, std::max(opening, within(scenario, dt, policy_.short_run).until));
  }
  trial.extent = Extent::Windows;
  return trial;
}

bool Planner::is_fine(double dt) const { return dt < policy_.fine_below * least_cap(facts_); }

bool Planner::is_limit_fine() const {
  return !decision_.is_non_monotone && decision_.survived > 0 && is_fine(decision_.survived);
}

bool Planner::is_beyond_theory(std::size_t scenario, double dt) const {
  const ScenarioFacts& facts = facts_.scenarios[scenario];
  return facts.has_windows && dt > facts.linear_limit * (1 + 1e-9);
}

bool Planner::is_scanned(std::size_t scenario) const {
  return decision_.standings[scenario].takes_part && facts_.scenarios[scenario].use != Use::Allowance;
}

void Planner::add_quick(std::size_t scenario, double dt, Phase phase, Purpose purpose, Record& plan) const {
  const auto add = [&](const Trial& as_given, double budget) {
    const Trial trial = in_phase(as_given, phase);
    plan.push_back(oracle_.cost(trial) <= budget ? Entry{trial, purpose, {}} : too_costly(trial, purpose));
  };
  const Trial whole = from_start(scenario, dt);
  const double seconds = oracle_.cost(whole);
  if (seconds <= policy_.quick_run || (is_beyond_theory(scenario, dt) && seconds > policy_.long_run))
    return add(whole, policy_.long_run);
  const double must_reach = decision_.standings[scenario].must_reach;
  const Trial usual = brief(scenario, dt);
  if (usual.extent == Extent::Windows) add(usual, policy_.any_run);
  if (must_reach > 0)
    add(from_start(scenario, dt, usual.extent == Extent::Windows ? must_reach : std::max(must_reach, usual.until)),
        policy_.repeat_failure);
  else if (usual.extent != Extent::Windows)
    add(usual, policy_.long_run);
}

double Planner::long_budget(std::size_t scenario, double dt, bool is_asked) const {
  const ScenarioFacts& facts = facts_.scenarios[scenario];
  if (facts.use == Use::ToConfirm || is_beyond_theory(scenario, dt) || (is_asked && facts.is_own))
    return policy_.long_run;
  const bool binds = scenario == decision_.binding_scenario();
  if (binds && !decision_.is_linear) return policy_.long_run;
  return binds || facts.is_own ? policy_.medium_run : policy_.side_run;
}

void Planner::add_long(std::size_t scenario, double dt, double budget, Purpose purpose, Record& plan) const {
  const ScenarioFacts& facts = facts_.scenarios[scenario];
  if (facts.use == Use::OnceFailed && !decision_.standings[scenario].takes_part) return;
  const Trial trial = within(scenario, dt, budget);
  if (trial.is_whole() || (facts.follows_end_time && trial.until > std::max(facts.stimulus_end, dt)))
    plan.push_back({trial, purpose, {}});
  else if (facts.use == Use::ToConfirm)
    plan.push_back(too_costly(from_start(scenario, dt), purpose));
}

Record Planner::bracket(double dt, const Record& so_far) const {
  Record plan;
  for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
    const Standing& standing = decision_.standings[k];
    if ((!standing.takes_part && !standing.is_left_out) || standing.survived >= step_in(k, dt)) continue;
    if (standing.is_left_out && facts_.scenarios[k].use == Use::ToConfirm) continue;
    std::set<Phase> phases{Phase::AsGiven};
    if (standing.failure) phases.insert(so_far[*standing.failure].trial.phase);
    for (const Phase phase : phases)
      add_quick(k, step_in(k, dt), phase, phase == Phase::AsGiven ? Purpose::Bracket : Purpose::Confirm, plan);
  }
  // The scenario that has failed lowest comes first, as it is likeliest to spare the others.
  std::ranges::stable_sort(plan, {},
                           [&](const Entry& entry) { return decision_.standings[entry.trial.scenario].failed; });
  return plan;
}

Record Planner::other_phases() const {
  if (is_limit_fine()) return {};
  Record plan;
  for (const Phase phase : std::span(shifted_phases).first(decision_.is_linear ? 1 : shifted_phases.size())) {
    for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
      if (decision_.standings[k].takes_part)
        add_quick(k, is_scanned(k) ? decision_.survived : decision_.dt_safe, phase, Purpose::Confirm, plan);
    }
  }
  return plan;
}

Record Planner::scan() const {
  std::vector<std::size_t> scanned;
  for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
    if (is_scanned(k)) scanned.push_back(k);
  }
  if (scanned.empty() || (decision_.is_linear && is_limit_fine())) return {};
  const std::size_t binding = is_scanned(decision_.binding_scenario()) ? decision_.binding_scenario() : scanned[0];
  const double safe = decision_.dt_safe;
  std::vector<ScanLine> lines;
  const auto add_opening = [&](std::size_t k, double share) {
    lines.push_back({k, share, [this, k](double dt, std::size_t) {
                       return from_start(k, dt, facts_.scenarios[k].stimulus_end + policy_.opening_steps * dt);
                     }});
  };
  add_opening(binding, policy_.scan_binding_share);
  // Bands of failures are sought in every scenario only where neither the theory nor a fine step speaks against them.
  for (const std::size_t k : decision_.is_linear || is_limit_fine() ? std::vector<std::size_t>{} : scanned) {
    const double share = (1 - policy_.scan_binding_share) / static_cast<double>(2 * scanned.size() - 1);
    if (k != binding) add_opening(k, share);
    lines.push_back({k, share, [this, k](double dt, std::size_t turn) {
                       return in_phase(brief(k, dt), shifted_phases[turn % shifted_phases.size()]);
                     }});
  }

  const auto point_of = [&](double dt) { return std::lround(std::log(dt) / std::log(policy_.grid_ratio)); };
  const long first = point_of(policy_.scan_depth * safe);
  const long end = point_of(std::min(decision_.survived, safe / policy_.non_monotone_factor));
  Record plan;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const double wanted = static_cast<double>(end - first) * oracle_.cost(lines[line].trial_at(safe, 0));
    const double step_seconds = oracle_.cost(from_start(lines[line].scenario, safe, safe));
    const double budget = lines[line].share * std::min(policy_.scan_seconds, policy_.scan_steps * step_seconds);
    // A power of two, so that a later scan of a lower limit meets the same steps.
    const auto every = std::bit_ceil(static_cast<std::size_t>(std::clamp(wanted / budget, 1.0, 1e6)));
    for (long point = first; point < end; ++point) {
      const std::size_t turn = static_cast<std::size_t>(point) + line;
      if (turn % every != 0 || every > static_cast<std::size_t>(end - first)) continue;
      const double dt = std::pow(policy_.grid_ratio, static_cast<double>(point));
      plan.push_back({lines[line].trial_at(dt, turn / every), Purpose::Scan, {}});
    }
  }
  std::ranges::stable_sort(plan, {}, [](const Entry& entry) { return entry.trial.dt; });
  return plan;
}

Record Planner::at_length() const {
  Record plan;
  // A linear limit lies so near the safe step that the runs at that step will do.
  for (std::size_t k = 0; k < facts_.scenarios.size() && !decision_.is_linear; ++k) {
    const Use use = facts_.scenarios[k].use;
    if (use == Use::Allowance || decision_.survived == HUGE_VAL) continue;
    // The beginning of large tissue is costly enough to be run only once, at the safe step.
    if (use != Use::ToConfirm || within(k, decision_.survived, policy_.long_run).is_whole())
      add_long(k, decision_.survived, long_budget(k, decision_.survived, false), Purpose::Confirm, plan);
  }
  return plan;
}

Record Planner::at_step(double dt) const {
  const bool is_asked = dt != decision_.dt_safe;
  Record plan;
  for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
    const bool matters_most = facts_.scenarios[k].is_own || k == decision_.binding_scenario() || !is_scanned(k);
    if (decision_.standings[k].takes_part && (matters_most || is_asked || !is_limit_fine()))
      add_quick(k, dt, Phase::AsGiven, Purpose::Step, plan);
  }
  for (std::size_t k = 0; k < facts_.scenarios.size(); ++k) {
    // A long run at a larger step does not vouch for this one: even fine steps can fail in a band, after the windows.
    if (facts_.scenarios[k].is_own || (decision_.is_linear && !is_limit_fine() && k == decision_.binding_scenario()))
      add_long(k, dt, long_budget(k, dt, is_asked), Purpose::Step, plan);
  }
  return plan;
}

}  // namespace dtcrit::search
