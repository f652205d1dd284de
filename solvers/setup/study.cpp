#include "solvers/setup/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/model/load.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/model_access.hpp"
#include "solvers/setup/protocol.hpp"
#include "solvers/setup/sites.hpp"
#include "solvers/trajectory/excitability.hpp"
#include "solvers/trajectory/file_stimulus.hpp"
#include "solvers/trajectory/gate_faults.hpp"
#include "solvers/trajectory/poles.hpp"
#include "solvers/trajectory/reference_solution.hpp"
#include "solvers/trajectory/trajectory.hpp"

namespace dtcrit {
namespace {

using Source = Stimulus::Source;

std::vector<std::size_t> choose_probes(const Study& study) {
  const Space& space = study.space();
  if (study.domain.tissue == Tissue::Cell) return {0};
  study.settings.read("probes");
  Point origin = study.domain.tissue == Tissue::Mesh ? study.stimulus.region.centre : Point{};
  std::vector<std::size_t> nodes;
  for (const std::vector<double>& given : study.settings.probes) {
    Point point = origin;
    std::copy(given.begin(), given.end(), point.begin());
    if (distance(space.position(nodes.emplace_back(space.nearest_node(point))), point) > 2 * space.spacing()) {
      throw InputError(
          fmt::format("--probes: the point {:g}:{:g}:{:g} is outside the tissue", point[0], point[1], point[2]));
    }
  }
  if (std::ranges::any_of(nodes, [&](std::size_t node) { return std::ranges::count(nodes, node) > 1; }))
    throw InputError(fmt::format("--probes: {} fall on the same node", nodes.size() == 2 ? "both" : "two of them"));
  if (!nodes.empty()) return nodes;
  if (study.domain.tissue == Tissue::Cable && study.stimulus.region.centre[0] > study.domain.length / 2)
    origin = {study.domain.length, 0, 0};
  Point furthest = origin;
  for (std::size_t node = 0; node < space.nodes(); ++node) {
    if (distance(space.position(node), origin) > distance(furthest, origin)) furthest = space.position(node);
  }
  for (const double part : {0.4, 0.8}) {
    nodes.push_back(
        space.nearest_node({std::lerp(origin[0], furthest[0], part), std::lerp(origin[1], furthest[1], part),
                            std::lerp(origin[2], furthest[2], part)}));
  }
  return nodes;
}

void place_probes(Study& study) {
  study.probes = choose_probes(study);
  if (study.probes.size() <= 2) return;
  study.more_probes = study.probes;
  std::ranges::stable_sort(study.probes, {}, [&](std::size_t node) {
    return distance(study.space().position(node), study.stimulus.region.centre);
  });
  study.probes = inner_pair(study.probes);
}

void use_automatic_stimulus(Study& study, const Stimulus& requested, const Excitability& excitability) {
  study.stimulus = requested;
  set_amplitude(study.stimulus, excitability.amplitude);
  if (excitability.lone_beat)
    study.warnings.emplace_back(
        "the cell fires once by itself from its initial state, and no stimulus fires it again, so it is left "
        "unstimulated");
  if (excitability.start_delay == 0 || excitability.amplitude == 0) return;
  study.start = excitability.start;
  study.next_beat = excitability.next_beat;
  const char* cause = excitability.unstable_rest ? "the cell's rest is unstable, and after any nudge it fires by itself"
                      : excitability.self_firing ? "the cell fires by itself"
                                                 : "the cell is not at rest in its initial state";
  study.warnings.push_back(fmt::format("{}, so the stimulus meets the state that it has after {:.0f} ms on its own",
                                       cause, excitability.start_delay));
}

/// Solves with the file's stimulus. If that gives no beat, returns the cause.
std::optional<std::string> try_file_stimulus(Study& study) {
  const std::string& name = study.model().stimulus;
  const auto pulse = first_file_pulse(study.cell, study.start, study.end_time);
  study.stimulus = {pulse ? Source::File : Source::None};
  if (pulse) {
    study.stimulus = {Source::File, pulse->amplitude, pulse->start, pulse->duration, Shape::Pulse};
    if (pulse->is_absurd()) {
      return fmt::format(
          "the file's stimulus {} is absurdly large, {:.3g} mV/ms: check its units, and whether it is divided by the "
          "capacitance twice",
          name, pulse->amplitude);
    }
  }
  const std::string constant =
      pulse && pulse->is_constant
          ? fmt::format("the file's stimulus {} is a constant {:.3g} mV/ms that never switches off", name,
                        pulse->amplitude)
          : "";
  try {
    study.trajectory = solve_trajectory(study, std::nullopt);
  } catch (const SolverError&) {
    if (constant.empty()) throw;
    return constant;
  }
  if (!constant.empty()) {
    const bool repolarises = study.threshold && study.trajectory.sites[0]
                                                    .activation(study.model().potential,
                                                                {study.threshold->level, -study.threshold->polarity})
                                                    .has_value();
    return repolarises ? std::nullopt : std::optional(constant);
  }
  if (study.trajectory.fires || !study.threshold) return std::nullopt;
  // A user who chose the end time may well mean to look at rest alone.
  if (pulse)
    return study.end_time < pulse->start + pulse->duration + 10
               ? std::nullopt
               : std::optional(fmt::format("the file's stimulus {} ({:.3g} mV/ms for {:.3g} ms) is below threshold",
                                           name, pulse->amplitude, pulse->duration));
  const auto later = first_file_pulse(study.cell, study.start, study.end_time + 60'000);
  if (!later) return "the file has no stimulus";
  const std::string late =
      fmt::format("the file's stimulus {} first comes at {:.6g} ms, after the end time", name, later->start);
  if (!study.settings.end_time) return late;
  study.warnings.push_back(late);
  return std::nullopt;
}

void solve_with_own_stimulus(Study& study, const Excitability& excitability) {
  const Stimulus requested = study.stimulus;
  const auto cause = try_file_stimulus(study);
  if (!cause) return;
  use_automatic_stimulus(study, requested, excitability);
  study.warnings.push_back(excitability.amplitude == 0
                               ? *cause + "; the cell is left unstimulated instead"
                               : fmt::format("{}; a stimulus of {:.3g} mV/ms, found automatically, is used instead",
                                             *cause, study.stimulus.amplitude));
  study.trajectory = solve_trajectory(study, std::nullopt);
}

/// What fires a cell may not start a wave: tissue draws current from the stimulated cells, and some files
/// start with their sodium channels inactivated.
void solve_with_automatic_stimulus(Study& study, const Excitability& excitability) {
  use_automatic_stimulus(study, study.stimulus, excitability);
  try {
    study.trajectory = solve_trajectory(study, excitability.next_beat);
  } catch (const SolverError&) {
    if (excitability.amplitude == 0) throw;
    set_amplitude(study.stimulus, 0);
    study.trajectory = solve_trajectory(study, excitability.next_beat);
    study.warnings.push_back(
        fmt::format("the stimulus that was found automatically, {:.3g} mV/ms, drives the model out of its domain, so "
                    "it is left unstimulated; "
                    "give one with --stimulus-amplitude, or try --tissue cell for the file's own",
                    excitability.amplitude));
    return;
  }
  const bool has_time_to_spread = study.end_time > study.stimulus.start + study.stimulus.duration + 5;
  if (study.trajectory.propagates || study.domain.tissue == Tissue::Cell || excitability.amplitude == 0 ||
      !has_time_to_spread)
    return;
  Study retry = study;
  const auto succeeds = [&] {
    retry.trajectory = solve_trajectory(retry, excitability.next_beat);
    if (retry.trajectory.propagates) study = retry;
    return retry.trajectory.propagates;
  };
  if (excitability.start_delay == 0 && !study.settings.rest_time) {
    constexpr double rest = 1000;
    retry.start = solve_cell(study.cell, {}, study.start, rest).last_state();
    set_amplitude(retry.stimulus, probe_excitability(study.cell, retry.start, study.stimulus.first_pulse()).amplitude);
    retry.warnings.push_back(
        fmt::format("no wave propagates from the file's initial state, so the cell first rests for {:g} ms", rest));
    if (succeeds()) return;
  }
  set_amplitude(retry.stimulus, 2 * retry.stimulus.amplitude);
  succeeds();
}

std::string describe_computed_potential(const Model& model) {
  return fmt::format(
      "the potential {} is computed from other states, and is no state itself, so neither diffusion nor an applied "
      "stimulus has an equation to enter",
      model.states[model.potential].name);
}

/// Only the file's own stimulus can act, and the threshold is taken from the beat that it gives.
void solve_with_computed_potential(Study& study) {
  const Model& model = study.model();
  if (study.domain.tissue != Tissue::Cell || study.settings.gives_stimulus())
    throw InputError({model.file}, describe_computed_potential(model) +
                                       "; only --tissue cell with the file's own stimulus can be run");
  const auto pulse = first_file_pulse(study.cell, study.start, study.end_time);
  study.stimulus =
      pulse ? Stimulus{Source::File, pulse->amplitude, pulse->start, pulse->duration, Shape::Pulse} : Stimulus{};
  study.trajectory = solve_trajectory(study, std::nullopt);
  const Range& range = study.trajectory.ranges[model.potential];
  constexpr double least_spike = 30;  // mV
  if (study.settings.threshold || range.span() > least_spike) {
    study.threshold = Threshold{study.settings.threshold.value_or((range.low + range.high) / 2)};
    study.trajectory.fires = study.trajectory.sites[0].activation(model.potential, *study.threshold).has_value();
  }
  study.warnings.push_back(describe_computed_potential(model) +
                           ". These are the results of one cell, and a cable cannot be run");
  if (!study.trajectory.fires)
    study.warnings.emplace_back(
        "the file's own stimulus gives no beat, so the results cover only the states that the cell reaches");
}

/// A simulator meets a 0/0 only where the potential is exactly that value, which happens where it is set or settles.
void warn_of_singular_potentials(Study& study) {
  const std::size_t potential = study.model().potential;
  std::vector<std::pair<const char*, double>> held{
      {"the initial potential", study.cell.initial_state()[potential]},
      {"the resting potential", study.trajectory.sites[0].last_state()[potential]}};
  for (const double clamp : study.settings.clamps) held.emplace_back("a clamp", clamp);
  for (const Singularity& singularity : study.model().singularities) {
    const auto found = std::ranges::find_if(
        held, [&](const auto& own) { return std::abs(own.second - singularity.potential) < 1e-5; });
    if (found == held.end()) continue;
    study.warnings.push_back(
        fmt::format("{} is {:g} mV, where {} ({}) is 0/0. dtcrit takes the limit, but your simulator may give NaN at "
                    "any step; move it slightly, or guard the expression",
                    found->first, singularity.potential, singularity.variable, singularity.where));
  }
}

void describe_files_methods(Study& study) {
  const Model& model = study.model();
  std::map<Method, std::vector<std::string>> groups;
  std::vector<std::string> asked;
  std::vector<std::string> clamped;
  for (const State& state : model.states) {
    if (state.method && takes_a_group(*state.method)) groups[*state.method].push_back(state.name);
    if (state.clamp.is_set()) clamped.push_back(state.name);
  }
  for (const auto& [method, states] : groups) {
    const bool is_second_hand = method != Method::Cvode;
    asked.push_back(fmt::format("{} for {}{}", name_of(method), join(states, ", "),
                                is_second_hand ? " (openCARP's own form of it is known only at second hand)" : ""));
  }
  if (!clamped.empty()) asked.push_back("clamps on " + join(clamped, ", "));
  const std::string line =
      fmt::format("rl-fe, rl-fbe and godunov-rl-* follow the file, and other schemes do not: {}", join(asked, "; "));
  if (!asked.empty()) study.settings.assume(line);
  // Only openCARP acts on what such a file asks.
  if (!model.unfollowed_methods.empty() && study.settings.simulator == "opencarp" &&
      study.settings.methods.clamps.empty())
    study.settings.ask(
        {fmt::format("{} has {}, so that was not run", model.file, join(model.unfollowed_methods, ", and ")),
         {"clamp"},
         "--clamp A=LOW:HIGH"});
}

void describe_reductions(Settings& settings) {
  if (!settings.model.steady_states.empty())
    settings.assume(
        fmt::format("the model is changed: {} at the steady value, and no longer exchanges anything with other states",
                    join(settings.model.steady_states, " and ") +
                        (settings.model.steady_states.size() > 1 ? " are each held" : " is held")));
  for (const auto& [state, least] : settings.model.least_time_constants)
    settings.assume(fmt::format("the model is changed: the time constant of {} is at least {:g} ms", state, least));
}

void keep_invariants_that_hold(Study& study, std::vector<Invariant> invariants) {
  const Trajectory& trajectory = study.trajectory;
  for (const std::size_t site : trajectory.key_sites)
    std::erase_if(invariants,
                  [&](const Invariant& own) { return !is_kept(own, trajectory.sites[site], trajectory.ranges); });
  study.invariants = std::move(invariants);
}

void find_own_invariants(Study& study) {
  keep_invariants_that_hold(study, find_invariants(study.cell, study.trajectory.sites[study.trajectory.key_sites[0]]));
}

void describe_outcome(Study& study, const Excitability& excitability) {
  const Trajectory& trajectory = study.trajectory;
  if (trajectory.fires && trajectory.grid_ripple > trajectory.ranges[study.model().potential].span() / 20)
    study.warnings.push_back(
        fmt::format("even the reference solution zigzags by {:.2g} mV from node to node, as the spacing is too coarse "
                    "for this front; no step mends that",
                    trajectory.grid_ripple));
  if (!study.threshold && !excitability.failure.empty()) {
    study.warnings.push_back(
        "whether the model fires is not known, so the results cover only the states that it reaches. The search for "
        "its threshold, which takes longer runs and other stimuli than yours, ended with: " +
        excitability.failure);
  } else if (!study.threshold) {
    study.warnings.emplace_back(
        "the model does not fire: no stimulus of either sign gives a response that the cell itself amplifies (it may "
        "be passive, like a fibroblast), so the eigenvalues cover only the states that it reaches");
  } else if (!trajectory.fires) {
    study.warnings.push_back(fmt::format(
        "the model does not fire by {:g} ms with this stimulus, so the eigenvalues cover rest only. To fire is to pass "
        "{:.3g}; --threshold sets another level",
        study.end_time, study.threshold->level));
  } else if (study.domain.tissue != Tissue::Cell && !trajectory.propagates) {
    study.warnings.push_back(fmt::format(
        "the stimulated cells fire, but a wave does not propagate {}, so the results cover no travelling "
        "front; try a smaller --dx or a larger --diffusion",
        study.self_firing ? "before the rest fire by themselves" : fmt::format("by {:g} ms", study.end_time)));
  } else if (!study.settings.end_time && !study.self_firing &&
             !trajectory.sites[trajectory.key_sites[0]].activation(
                 study.model().potential, {study.threshold->level, -study.threshold->polarity})) {
    study.warnings.push_back(fmt::format(
        "the model has not repolarised by {:g} ms, so the results do not cover recovery; try a longer --end-time",
        study.end_time));
  }
}

}  // namespace

void widen_ranges(Trajectory& trajectory, const Trajectory& other) {
  for (std::size_t i = 0; i < trajectory.ranges.size(); ++i)
    trajectory.ranges[i] = trajectory.ranges[i].joined(other.ranges[i]);
}

std::vector<std::size_t> inner_pair(std::vector<std::size_t> probes) {
  if (probes.size() > 3) probes.pop_back();
  return probes.size() > 2 ? std::vector{probes[1], probes.back()} : probes;
}

void require_prepared(const Study& study) {
  const Trajectory& trajectory = study.trajectory;
  if (!study.domain.space || study.start.size() != study.cell.size() || trajectory.ranges.size() != study.cell.size() ||
      trajectory.sites.empty() || trajectory.key_sites.empty() || !(study.end_time > 0))
    throw InputError("the study has no tissue, start or trajectory; make it with prepare_study()");
}

Study prepare_study(Cell cell, const Settings& settings, Domain domain) {
  if (!domain.space) throw InputError("the domain has no tissue; make it with make_domain()");
  Study study{std::move(cell), settings, std::move(domain)};
  settings.read("end-time rest-time threshold");
  describe_files_methods(study);
  describe_reductions(study.settings);
  if (const Mesh* mesh = study.domain.mesh()) {
    for (const std::string& assumption : mesh->assumptions) study.settings.assume(assumption);
  }
  study.warnings = study.model().warnings;
  study.warnings.insert(study.warnings.end(), study.domain.warnings.begin(), study.domain.warnings.end());
  study.warnings.insert(study.warnings.end(), settings.notes.begin(), settings.notes.end());
  for (const Question& question : study.settings.questions) study.warnings.push_back(question.what);
  study.stimulus = requested_stimulus(settings, study.domain);
  study.end_time = end_time_of(settings, study.stimulus);
  if (settings.gives_protocol() && study.stimulus.last_onset() >= study.end_time)
    study.warnings.push_back(fmt::format("the last stimulus comes at {:g} ms, after the end time, and is left out",
                                         study.stimulus.last_onset()));
  if (study.end_time > limits::end_time || settings.rest_time > limits::end_time)
    throw InputError(fmt::format("the end time and the rest time are limited to {:g} ms", limits::end_time));
  if (settings.from_time >= study.end_time)
    throw InputError(fmt::format("--from-time must be before the end time, {:g} ms", study.end_time));
  place_probes(study);
  study.start = study.cell.initial_state();
  if (const std::optional<Stimulus>& pulses = settings.prepacing)
    study.start =
        solve_cell(study.cell, *pulses, study.start, static_cast<double>(pulses->beats) * pulses->period).last_state();
  if (settings.rest_time > 0)
    study.start = solve_cell(study.cell, {}, study.start, *settings.rest_time, 1e-10).last_state();

  if (study.model().potential_is_computed) {
    solve_with_computed_potential(study);
    find_own_invariants(study);
    return study;
  }
  const bool amplitude_given = settings.gives_amplitude();
  Excitability excitability;
  const auto probe = [&] {
    if (!amplitude_given || !settings.threshold)
      excitability = probe_excitability(study.cell, study.start, study.stimulus.first_pulse());
  };
  const auto compile = [&] {
    if (study.domain.tissue != Tissue::Cell) static_cast<void>(study.cell.kernel(Exponential::None));
  };
  parallel_tasks(study.threads(), {probe, compile});
  study.threshold = excitability.threshold;
  study.self_firing = excitability.self_firing;
  if (settings.threshold)
    study.threshold = {*settings.threshold, study.threshold                ? study.threshold->polarity
                                            : study.stimulus.amplitude < 0 ? -1
                                                                           : 1};

  const bool shaped = settings.stimulus_start || settings.gives_stimulus();
  if (amplitude_given)
    study.trajectory = solve_trajectory(study, std::nullopt);
  else if (study.domain.tissue == Tissue::Cell && !shaped)
    solve_with_own_stimulus(study, excitability);
  else
    solve_with_automatic_stimulus(study, excitability);
  find_own_invariants(study);
  describe_outcome(study, excitability);
  warn_of_singular_potentials(study);
  for (const Pole& pole : find_poles(study)) study.warnings.push_back(describe(study.model(), pole));
  for (const NegativeTimeConstant& fault : find_negative_time_constants(study))
    study.warnings.push_back(describe(study.model(), fault));
  return study;
}

Study derive_study(const Study& base, Domain domain, Stimulus stimulus, double end_time, std::vector<double> start,
                   double cable_tolerance) {
  Study study{base.cell,           base.settings, std::move(domain), std::move(start),
              std::move(stimulus), end_time,      base.threshold};
  study.settings.use = std::make_shared<OptionUse>();  // what it reads is not what the user gave
  study.settings.probes.clear();
  study.settings.from_time = 0;
  study.self_firing = base.self_firing;
  study.cable_tolerance = cable_tolerance;
  if (study.start == base.start) study.next_beat = base.next_beat;
  study.probes = choose_probes(study);
  study.trajectory = solve_trajectory(study, study.next_beat);
  keep_invariants_that_hold(study, base.invariants);
  return study;
}

StudyInputs study_inputs(const ModelSource& source, const Settings& settings, Purpose purpose) {
  Settings full = apply_preset(settings, is_builtin_model(source.file) ? source.file : "", purpose);
  Cell cell = build_cell(source, full);
  if (cell.model().potential_is_computed && !full.tissue && full.mesh.empty() && !full.dx && !full.length)
    full.tissue = Tissue::Cell;
  Domain domain = make_domain(full);
  note_pieces(domain, full);
  return {std::move(cell), std::move(full), std::move(domain)};
}

Study prepare_study(const ModelSource& source, const Settings& settings, Purpose purpose) {
  StudyInputs inputs = study_inputs(source, settings, purpose);
  Study study = prepare_study(std::move(inputs.cell), inputs.settings, std::move(inputs.domain));
  study.source = std::make_shared<ModelSource>(source);
  return study;
}

}  // namespace dtcrit
