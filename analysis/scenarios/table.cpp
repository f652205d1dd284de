#include <fmt/format.h>

#include <algorithm>

#include "analysis/scenarios/model_faults.hpp"
#include "analysis/scenarios/pacing.hpp"
#include "analysis/scenarios/short_cable.hpp"
#include "analysis/scenarios/tissue.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/monitor.hpp"
#include "solvers/setup/protocol.hpp"

namespace dtcrit {

namespace {

using search::Use;
using Context = const ScenarioContext&;

/// `simulate` asks only for half of the way.
constexpr Passing carries_its_wave{.wave_share = 0.9};
/// The reference wave on a surrogate cable says little of how far a wave gets on a mesh.
constexpr Passing carries_a_wave{.wave_share = MonitorOptions().wave_share};
/// A wave may truly be blocked here, or the run is too brief for one.
constexpr Passing stays_in_range{};
/// Its few beats stand for many. `simulate` lets a state stray a thousand times its size, which one that doubles in
/// each beat reaches in ten.
constexpr Passing does_not_drift{.wave_share = carries_its_wave.wave_share, .latitude = 2};

enum class Since { Release11, Now };

struct Row {
  bool (*applies)(Context);
  Drafts (*build)(Context);
  Use use;
  Solved solved;
  Passing passing;
  Since since;
};

Drafts own_study(Context context) {
  const char* whole = context.study().is_region ? "whole region" : "whole tissue";
  return {{context.is_small ? context.own_name() : whole, [own = context.own] { return own; }}};
}

Drafts all_regions(Context context) {
  return {{"whole tissue", [whole = context.setup->whole] { return whole; }}};
}

bool is_usual(Context c) { return c.uses_usual_pacing; }
bool is_excitable(Context c) { return is_usual(c) && c.fires; }
bool is_inert(Context c) { return is_usual(c) && !c.fires; }
bool waits_for_a_wave(Context c) { return c.waiting && (is_usual(c) || !c.is_small); }
bool is_known(Context c) { return c.is_given && c.is_small && !is_usual(c) && !c.study().is_region; }
bool is_paced_by_its_file(Context c) {
  return c.study().model().potential_is_computed && c.study().stimulus.source == Stimulus::Source::File;
}
/// One stimulus on a cable starts fronts that never meet.
bool fronts_may_meet(Context c) {
  const Study& study = c.study();
  return study.trajectory.propagates &&
         (is_usual(c) || study.space().dimension() > 1 || study.is_region || !study.settings.distant_stimuli.empty() ||
          (!c.is_small && !study.stimulus.others.empty()));
}

using enum Solved;
using enum Since;
// A case that the safe step misses is mended by a row here. docs/reference/safe-step.md describes each.
// clang-format off
constexpr auto rows_of_a_region = std::to_array<Row>({
    {[](Context c) { return c.is_small; },
                       own_study,            Use::Required,     Everywhere,  carries_its_wave, Release11},
    {[](Context c) { return !c.is_small && !c.study().is_region; },
                       own_study,            Use::ToConfirm,    OnSurrogate, carries_a_wave,   Release11},
    {[](Context c) { return !c.is_small && c.study().is_region; },
                       own_study,            Use::ToConfirm,    OnSurrogate, stays_in_range,   Release11},
    {[](Context c) { return !c.is_small; },
                       surrogate_cables,     Use::Required,     Everywhere,  carries_its_wave, Release11},
    {[](Context) { return true; },
                       other_sites,          Use::Required,     Everywhere,  carries_its_wave, Release11},
    {is_usual,         usual_pulses,         Use::Required,     Everywhere,  carries_its_wave, Release11},
    {is_excitable,     weak_pulse,           Use::Required,     Everywhere,  carries_its_wave, Release11},
    {[](Context c) { return is_usual(c) || is_paced_by_its_file(c); },
                       paced_cell,           Use::Required,     Everywhere,  does_not_drift,   Release11},
    {is_excitable,     premature_beat,       Use::Required,     Everywhere,  carries_its_wave, Release11},
    {is_usual,         fast_pacing,          Use::Required,     Everywhere,  carries_its_wave, Now},
    {[](Context c) { return is_excitable(c) && c.is_mesh() && !c.study().self_firing; },
                       cross_field_stimulus, Use::Required,     Everywhere,  carries_its_wave, Release11},
    {[](Context c) { return is_excitable(c) && c.is_mesh() && c.study().self_firing; },
                       pulse_at_own_peak,    Use::Required,     Everywhere,  stays_in_range,   Release11},
    {[](Context c) { return is_excitable(c) && !c.is_mesh() && c.study().self_firing; },
                       pulse_at_own_peak,    Use::Required,     Everywhere,  stays_in_range,   Now},
    {is_inert,         held_current,         Use::Required,     Everywhere,  stays_in_range,   Now},
    {is_inert,         long_rest,            Use::Required,     Everywhere,  stays_in_range,   Now},
    {waits_for_a_wave, beat_at_a_pole,       Use::Required,     Everywhere,  carries_its_wave, Release11},
    {waits_for_a_wave, late_beat,            Use::Required,     Everywhere,  carries_its_wave, Release11},
    {fronts_may_meet,  colliding_fronts,     Use::Required,     Everywhere,  stays_in_range,   Now},
    {[](Context c) { return c.is_mesh(); },
                       mesh_patches,         Use::IfAffordable, OnSurrogate, stays_in_range,   Release11},
    {[](Context c) { return c.study().space().dimension() > 1; },
                       far_corner,           Use::IfAffordable, OnSurrogate, stays_in_range,   Now},
    {is_known,         stronger_stimulus,    Use::Allowance,    Everywhere,  stays_in_range,   Now},
});

constexpr auto rows_across_regions = std::to_array<Row>({
    {[](Context c) { return !c.is_cell(); },
                       junctions,            Use::Required,     ForRanges,   stays_in_range,   Release11},
    {[](Context c) { return c.setup->whole != nullptr; },
                       all_regions,          Use::ToConfirm,    ForRanges,   stays_in_range,   Release11},
});
// clang-format on

/// An end time that comes before the beat must not change which rows apply.
bool fires_sooner_or_later(const Study& study) {
  if (study.trajectory.fires) return true;
  if (!study.threshold || study.model().potential_is_computed) return false;
  const Domain domain = short_tissue(study, pulse_cable);
  const Stimulus stimulus = at_left_end(study, study.stimulus, domain);
  const double end_time = end_time_of({}, stimulus) + stimulus.start;
  try {
    return study.end_time < end_time && derive_study(study, domain, stimulus, end_time, study.start).trajectory.fires;
  } catch (const SolverError&) {
    return false;
  }
}

/// A run that ends within its first upstroke cannot be judged: the reference solution has not shown its range, and a
/// wave that is a moment late looks lost.
std::shared_ptr<const Study> through_first_upstroke(const std::shared_ptr<const Study>& study) {
  constexpr double after_stimulus = 5;  // ms
  const Stimulus& stimulus = study->stimulus;
  const double end_time = stimulus.start + stimulus.duration + after_stimulus;
  if (stimulus.amplitude == 0 || stimulus.start >= study->end_time || study->end_time >= end_time) return study;
  auto longer = std::make_shared<Study>(derive_study(*study, study->domain, stimulus, end_time, study->start));
  longer->is_region = study->is_region;
  return longer;
}

ScenarioContext context_of(const std::shared_ptr<const Study>& own, bool is_driven_as_given, Coverage coverage,
                           std::vector<std::string>& warnings) {
  constexpr std::size_t most_nodes_run_directly = 80;
  constexpr double longest_run_directly = 1.5 * wave_cable;
  const Study& study = *own;
  const bool is_current = coverage == Coverage::Current;
  ScenarioContext context{own};
  context.is_given =
      is_driven_as_given || (is_current ? study.settings.gives_amplitude() : study.settings.gives_stimulus());
  context.fires = is_current ? fires_sooner_or_later(study) : study.trajectory.fires;
  context.is_small = !context.is_mesh() && (study.space().nodes() <= most_nodes_run_directly ||
                                            study.domain.length <= longest_run_directly * study.domain.front_width());
  context.uses_usual_pacing = !study.model().potential_is_computed &&
                              (is_current ? !context.is_given || !context.fires : !context.is_given && context.fires);
  try {
    context.waiting = solve_waiting_cell(study);
  } catch (const SolverError& error) {
    warnings.push_back(
        fmt::format("dt_safe does not cover tissue that rests long until a wave comes: {}", error.what()));
  }
  return context;
}

/// Tissue that blows up under an ordinary beat has no safe step. A harder drive may ask more of a model than its
/// authors meant it for, so there the verdict is only left open; or not even that, if the user's own stimulus is
/// another.
void report_blow_up(Context context, const Row& row, const Draft& draft, const SolverError& error,
                    Scenarios& scenarios) {
  if (row.since == Release11 && (context.fires || !context.uses_usual_pacing))
    throw SolverError(
        fmt::format("{}. That happens in the scenario '{}'{}. {}With --predict-only you get the theory alone",
                    error.what(), draft.name, draft.reason,
                    context.is_given ? "" : "Give your own stimulus, to see whether your set-up meets it. "));
  scenarios.warnings.push_back(fmt::format("dt_safe does not cover the scenario '{}', which ends with: {}{}",
                                           draft.name, error.what(), draft.reason));
  if (row.use == Use::Allowance) scenarios.is_stimulus_known = false;
  if (!context.is_given)
    scenarios.questions.push_back({fmt::format("the model itself blows up in the scenario '{}'", draft.name),
                                   {},
                                   "--stimulus-amplitude MV_PER_MS, with the rest of your own stimulus"});
}

/// Growth without a pole does not stop the reference solver, but its eigenvalues ask for steps that nobody can run.
void refuse_unbounded_growth(const Study& scenario, const Study& own) {
  constexpr double explosive_growth = 1e8;  // times a state's size in the user's own simulation, or times 1
  if (&scenario.model() != &own.model()) return;
  for (std::size_t i = 0; i < own.trajectory.ranges.size() && i < scenario.trajectory.ranges.size(); ++i) {
    const double size = scenario.trajectory.ranges[i].magnitude();
    if (size > explosive_growth * std::max(1.0, own.trajectory.ranges[i].magnitude()))
      throw SolverError(fmt::format("{}: the model itself blows up, as {} grows to {:.2g}", own.model().file,
                                    own.model().states[i].name, size));
  }
}

void add_rows(std::span<const Row> rows, Context context, Coverage coverage, Scenarios& scenarios) {
  std::vector<std::pair<const Row*, Draft>> drafts;
  for (const Row& row : rows) {
    if ((coverage == Coverage::Release11 && row.since != Release11) || !row.applies(context)) continue;
    for (Draft& draft : row.build(context)) drafts.emplace_back(&row, std::move(draft));
  }
  std::vector<std::shared_ptr<const Study>> studies(drafts.size());
  std::vector<std::optional<SolverError>> errors(drafts.size());
  parallel_jobs(drafts.size(), context.study().threads(), [&](std::size_t k) {
    try {
      studies[k] = drafts[k].second.solve();
      refuse_unbounded_growth(*studies[k], context.study());
    } catch (const SolverError& error) {
      errors[k] = error;
    }
  });
  for (std::size_t k = 0; k < drafts.size(); ++k) {
    const auto& [row, draft] = drafts[k];
    if (const std::optional<SolverError>& error = errors[k])
      report_blow_up(context, *row, draft, *error, scenarios);
    else
      scenarios.all.push_back({draft.name, studies[k], row->use, row->solved, row->passing,
                               row->build == own_study || row->build == all_regions});
  }
}

}  // namespace

Scenarios scenarios_of(const std::shared_ptr<const Study>& study, bool is_driven_as_given, Coverage coverage) {
  refuse_runaway_gates(*study);
  Scenarios scenarios;
  const ScenarioContext context = context_of(coverage == Coverage::Current ? through_first_upstroke(study) : study,
                                             is_driven_as_given, coverage, scenarios.warnings);
  scenarios.is_stimulus_known = is_known(context);
  add_rows(rows_of_a_region, context, coverage, scenarios);
  std::ranges::move(faults_of_the_model(*study, scenarios.all, context.waiting),
                    std::back_inserter(scenarios.warnings));
  return scenarios;
}

Scenarios scenarios_across(const PreparedSetup& setup) {
  Scenarios scenarios;
  add_rows(rows_across_regions, {.own = setup.regions[0].study, .setup = &setup}, Coverage::Current, scenarios);
  return scenarios;
}

}  // namespace dtcrit
