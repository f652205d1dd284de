#include "solvers/setup/study.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lib/model/load.hpp"
#include "lib/support/limits.hpp"
#include "solvers/trajectory/accurate.hpp"
#include "solvers/trajectory/excitability.hpp"
#include "solvers/trajectory/file_stimulus.hpp"
#include "solvers/trajectory/trajectory.hpp"

namespace dtcrit {
namespace {

using Source = Stimulus::Source;

Region default_region(const Settings& settings, const Domain& domain) {
  const Space& space = *domain.space;
  const auto [low, high] = space.bounds();
  if (domain.tissue == Tissue::Mesh && settings.paper_preset) {
    return {
        true, {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2}, {0.125, 0, 0}, Shape::Cosine};
  }
  // A curved front loses more current, so a mesh needs a larger seed.
  const double radius = std::max((domain.tissue == Tissue::Mesh ? 6 : 4) * domain.front_width(), 2.5 * space.spacing());
  return {true, space.position(space.nearest_node(low)), {std::min(radius, domain.length / 3), 0, 0}, Shape::Pulse};
}

Stimulus requested_stimulus(const Settings& settings, const Domain& domain) {
  if (settings.stimulus_amplitude && settings.stimulus_current)
    throw InputError("give --stimulus-amplitude or --stimulus-current, not both");
  Stimulus stimulus{Source::Applied,
                    settings.stimulus_amplitude.value_or(settings.stimulus_current.value_or(0) /
                                                         (settings.surface_to_volume * settings.capacitance))};
  stimulus.start = settings.stimulus_start.value_or(stimulus.start);
  stimulus.duration = settings.stimulus_duration.value_or(stimulus.duration);
  stimulus.shape = settings.stimulus_shape.value_or(stimulus.shape);
  if (domain.tissue == Tissue::Cell) return stimulus;
  stimulus.region = settings.stimulus_region ? *settings.stimulus_region : default_region(settings, domain);
  const std::vector<double> weights = stimulus.weights(*domain.space);
  if (*std::max_element(weights.begin(), weights.end()) == 0)
    throw InputError("the stimulus region holds no node; check --stimulus-region, --dx and the mesh's unit");
  return stimulus;
}

std::vector<std::size_t> choose_probes(const Study& study) {
  const Space& space = study.space();
  if (study.domain.tissue == Tissue::Cell) return {0};
  const Point origin = study.domain.tissue == Tissue::Mesh ? study.stimulus.region.centre : Point{};
  std::vector<std::size_t> nodes;
  for (const std::vector<double>& given : study.settings.probes) {
    Point point = origin;
    std::copy(given.begin(), given.end(), point.begin());
    if (distance(space.position(nodes.emplace_back(space.nearest_node(point))), point) > 2 * space.spacing()) {
      throw InputError(
          fmt::format("--probes: the point {:g}:{:g}:{:g} is outside the tissue", point[0], point[1], point[2]));
    }
  }
  if (nodes.size() == 2 && nodes[0] == nodes[1]) throw InputError("--probes: both fall on the same node");
  if (!nodes.empty()) return nodes;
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

void use_automatic_stimulus(Study& study, const Stimulus& requested, const Excitability& excitability) {
  study.stimulus = requested;
  study.stimulus.amplitude = excitability.amplitude;
  if (excitability.start_delay == 0 || excitability.amplitude == 0) return;
  study.start = excitability.start;
  study.warnings.push_back(fmt::format(
      "{}, so the stimulus meets the state that it has after {:.0f} ms on its own",
      excitability.self_firing ? "the cell fires by itself" : "the cell is not at rest in its initial state",
      excitability.start_delay));
}

/// Solves with the file's stimulus. If that gives no beat, returns the cause.
std::optional<std::string> try_file_stimulus(Study& study) {
  const std::string& name = study.model().stimulus;
  const auto pulse = first_file_pulse(study.cell, study.start, study.end_time);
  study.stimulus = {pulse ? Source::File : Source::None};
  if (pulse) {
    study.stimulus = {Source::File, pulse->amplitude, pulse->start, pulse->duration, Shape::Pulse};
    if (std::abs(pulse->amplitude) * std::min(pulse->duration, 1.0) > 1e4) {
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
  study.trajectory = solve_trajectory(study, excitability.next_beat);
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
    retry.stimulus.amplitude = probe_excitability(study.cell, retry.start, study.stimulus).amplitude;
    retry.warnings.push_back(
        fmt::format("no wave propagates from the file's initial state, so the cell first rests for {:g} ms", rest));
    if (succeeds()) return;
  }
  retry.stimulus.amplitude *= 2;
  succeeds();
}

void describe_outcome(Study& study, bool self_firing) {
  const Trajectory& trajectory = study.trajectory;
  if (!study.threshold) {
    study.warnings.emplace_back(
        "the model does not fire: no stimulus of either sign gives an action potential (it is passive, like a "
        "fibroblast, or not a cell), so the results cover only the states that it reaches");
  } else if (!trajectory.fires) {
    study.warnings.push_back(fmt::format(
        "the model does not fire by {:g} ms with this stimulus, so the results cover rest only", study.end_time));
  } else if (study.domain.tissue != Tissue::Cell && !trajectory.propagates) {
    study.warnings.push_back(
        fmt::format("the stimulated cells fire, but a wave does not propagate {}, so the results cover no travelling "
                    "front; try a smaller --dx or a larger --diffusion",
                    self_firing ? "before the rest fire by themselves" : fmt::format("by {:g} ms", study.end_time)));
  } else if (!study.settings.end_time && !self_firing &&
             !trajectory.sites[trajectory.key_sites[0]].activation(
                 study.model().potential, {study.threshold->level, -study.threshold->polarity})) {
    study.warnings.push_back(fmt::format(
        "the model has not repolarised by {:g} ms, so the results do not cover recovery; try a longer --end-time",
        study.end_time));
  }
}

}  // namespace

Study prepare_study(Cell cell, const Settings& settings, Domain domain) {
  Study study{std::move(cell), settings, std::move(domain)};
  study.warnings = study.model().warnings;
  study.warnings.insert(study.warnings.end(), study.domain.warnings.begin(), study.domain.warnings.end());
  study.end_time = settings.end_time.value_or(1000);
  if (study.end_time > limits::end_time || settings.rest_time > limits::end_time)
    throw InputError(fmt::format("the end time and the rest time are limited to {:g} ms", limits::end_time));
  if (settings.from_time >= study.end_time)
    throw InputError(fmt::format("--from-time must be before the end time, {:g} ms", study.end_time));
  study.stimulus = requested_stimulus(settings, study.domain);
  study.probes = choose_probes(study);
  study.start = study.cell.initial_state();
  if (settings.rest_time > 0)
    study.start = solve_cell(study.cell, {}, study.start, *settings.rest_time, 1e-10).last_state();

  const bool amplitude_given = settings.stimulus_amplitude || settings.stimulus_current;
  const Excitability excitability = amplitude_given && settings.threshold
                                        ? Excitability{}
                                        : probe_excitability(study.cell, study.start, study.stimulus);
  study.threshold = excitability.threshold;
  if (settings.threshold)
    study.threshold = {*settings.threshold, study.threshold                ? study.threshold->polarity
                                            : study.stimulus.amplitude < 0 ? -1
                                                                           : 1};

  const bool shaped = settings.stimulus_start || settings.stimulus_duration || settings.stimulus_shape;
  if (amplitude_given)
    study.trajectory = solve_trajectory(study, std::nullopt);
  else if (study.domain.tissue == Tissue::Cell && !shaped)
    solve_with_own_stimulus(study, excitability);
  else
    solve_with_automatic_stimulus(study, excitability);
  describe_outcome(study, excitability.self_firing);
  return study;
}

Study prepare_study(const ModelSource& source, const Settings& settings, Purpose purpose) {
  const Settings full = apply_preset(settings, is_builtin_model(source.file) ? source.file : "", purpose);
  Cell cell(build_model(source, full.model));
  return prepare_study(std::move(cell), full, make_domain(full));
}

}  // namespace dtcrit
