#include "analysis/steps/situation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/steps/mesh_patches.hpp"
#include "analysis/steps/situation_warnings.hpp"
#include "analysis/steps/waiting_cell.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/setup/protocol.hpp"
#include "solvers/trajectory/accurate.hpp"
#include "solvers/trajectory/file_stimulus.hpp"
#include "solvers/trajectory/stand_in.hpp"

namespace dtcrit {

namespace {

using Source = Stimulus::Source;

// Lengths of cables, in widths of the front. A very short one is driven by its stimulus, and hides a wave that
// would die; the first wave is therefore judged on the longer.
constexpr double wave_cable = 32;
constexpr double pulse_cable = 16;
// A cable this small gains nothing from a stand-in.
constexpr std::size_t most_nodes_run_directly = 80;
constexpr double longest_run_directly = 1.5 * wave_cable;

struct Pulse {
  double amplitude;  ///< in mV/ms
  double duration;
  double share;  ///< of the cable that it covers at least; the more, the less current is drawn from under it
};
/// What people use.
constexpr Pulse usual_pulse{50, 2, 0};
constexpr Pulse sharp_pulse{80, 1, 1.0 / 3};
/// A threshold above this share of the usual pulse is a high one.
constexpr double high_threshold = 0.5;

constexpr double after_crossing = 40;    // ms, in which the spike and the notch are over
constexpr double recovery_bound = 1000;  // ms, in which most cells recover
constexpr std::size_t paced_beats = 3;
constexpr double longest_pacing = 6000;  // ms

/// A plan is made at once, and solved later, beside the others.
struct Plan {
  std::string name;
  std::function<Study()> solve;
  Situation::Kind kind = Situation::Kind::Solved;
  bool watches_drift = false;
  std::string reason{};  ///< for it, where its name does not tell
};

Stimulus pulse_in(const Study& study, const Domain& domain, const Pulse& pulse) {
  Stimulus stimulus{Source::Applied, pulse.amplitude * usual_stimulus_scale(study)};
  stimulus.duration = pulse.duration;
  stimulus.shape = Shape::Pulse;
  if (domain.space->dimension() == 0) return stimulus;
  stimulus.region = default_region(domain);
  stimulus.region.reach[0] = std::max(stimulus.region.reach[0], pulse.share * domain.length);
  return stimulus;
}

std::string name_of(const Pulse& pulse) { return fmt::format("{:g} mV/ms pulse", pulse.amplitude); }

double crossing_time(const Study& study, const Domain& domain) {
  return study.trajectory.propagates ? std::min(study.end_time, domain.length / study.trajectory.velocity) : 0;
}

/// From the first stimulus until the stimulated cell is 90% repolarised.
std::optional<double> recovery_time(const Study& study) {
  const std::vector<std::size_t>& keys = study.trajectory.key_sites;
  const History& site = study.trajectory.sites[keys[keys.size() > 1 ? 1 : 0]];
  const auto beat = first_beat(site, study.model().potential, *study.threshold);
  if (!beat || !beat->repolarisation) return std::nullopt;
  return *beat->repolarisation - std::min(study.stimulus.start, beat->activation);
}

/// Of one cell under the usual pulse. The study itself may end before its cell has recovered.
double recovery_from_usual_pulse(const Study& study) {
  const Stimulus stimulus = pulse_in(study, cell_domain(), usual_pulse);
  return recovery_time(derive_study(study, cell_domain(), stimulus, recovery_bound, study.start))
      .value_or(recovery_bound);
}

Study premature_beat(const Study& study, const Domain& domain) {
  Stimulus stimulus = pulse_in(study, domain, usual_pulse);
  const double recovery = recovery_from_usual_pulse(study);
  Stimulus premature = stimulus;
  premature.start += recovery + 2 * stimulus.duration;
  stimulus.others = {premature};
  return derive_study(study, domain, stimulus,
                      premature.start + recovery + crossing_time(study, domain) + after_crossing, study.start);
}

/// When a cell that fires by itself is furthest from rest.
double time_of_own_peak(const Study& study) {
  const History own = solve_cell(study.cell, {}, study.start, study.next_beat.value_or(0) + recovery_bound);
  const auto height = [&](std::size_t k) { return study.threshold->polarity * own.state(k)[study.model().potential]; };
  std::size_t peak = 0;
  for (std::size_t k = 0; k < own.times.size(); ++k) {
    if (height(k) > height(peak)) peak = k;
  }
  return own.times[peak];
}

/// The second stimulus that starts a spiral also covers tissue that has not recovered, and drives it higher than any
/// beat does. That tissue lags by up to the wave's crossing time. If it fires by itself, it may be at its very peak.
Study cross_field_stimulus(const Study& study, const Domain& domain) {
  Stimulus first = pulse_in(study, domain, usual_pulse);
  Stimulus second = first;
  second.region = Region::box({}, {domain.length / 2, 0, 0});
  if (study.self_firing) {
    second.start = time_of_own_peak(study);
    return derive_study(study, domain, second, second.start + after_crossing, study.start);
  }
  const double recovery = recovery_from_usual_pulse(study);
  const double on_the_plateau = std::max(recovery / 2, 2 * first.duration);
  second.start += std::max(on_the_plateau, recovery - crossing_time(study, study.domain));
  first.others = {second};
  return derive_study(study, domain, first, second.start + after_crossing, study.start);
}

/// From the file's own state, as the file paces it. A file with no usable stimulus gets the usual pulse, unless
/// its cell fires by itself.
Study paced_cell(const Study& study) {
  const std::vector<double> start = study.cell.initial_state();
  const std::vector<FilePulse> pulses = file_pulses(study.cell, start, longest_pacing, paced_beats + 1);
  constexpr double usual_period = 1000;
  double end_time = paced_beats * usual_period;
  Stimulus stimulus;
  if (!pulses.empty() && !pulses[0].is_absurd() && !pulses[0].is_constant) {
    stimulus = {Source::File, pulses[0].amplitude, pulses[0].start, pulses[0].duration, Shape::Pulse};
    end_time = pulses.size() > paced_beats ? pulses.back().start : pulses.back().start + usual_period;
  } else if (!study.self_firing) {
    stimulus = pulse_in(study, cell_domain(), usual_pulse);
    stimulus.beats = paced_beats;
    stimulus.period = usual_period;
  }
  return derive_study(study, cell_domain(), stimulus, end_time, start);
}

Study under_pulse(const Study& study, const Domain& domain, const Pulse& pulse, const std::vector<double>& start) {
  return derive_study(study, domain, pulse_in(study, domain, pulse), crossing_time(study, domain) + after_crossing,
                      start);
}

Pulse usual_pulse_times(double factor) {
  return {factor * usual_pulse.amplitude, usual_pulse.duration, usual_pulse.share};
}

/// People stimulate at twice the threshold or more, unless they take the usual pulse to a cell that is hard to excite.
bool has_a_high_threshold(const Study& study, const std::vector<double>& start) {
  const auto fires_at = [&](double factor) {
    return under_pulse(study, cell_domain(), usual_pulse_times(factor), start).trajectory.fires;
  };
  try {
    return !study.self_firing && !fires_at(high_threshold) && fires_at(1);
  } catch (const SolverError&) {
    return false;  // the usual pulse's own situation reports this
  }
}

/// A large step raises the threshold, so a pulse that only just starts the true wave may start none in a run.
Study under_weak_pulse(const Study& study, const Domain& domain, const std::vector<double>& start) {
  constexpr double precision = 0.02;
  constexpr double above_threshold = 1.05;  // at the threshold itself, every step would fail
  double fails = high_threshold;
  double succeeds = 1;
  while (succeeds - fails > precision) {
    const double middle = (fails + succeeds) / 2;
    if (under_pulse(study, domain, usual_pulse_times(middle), start).has_wave())
      succeeds = middle;
    else
      fails = middle;
  }
  return under_pulse(study, domain, usual_pulse_times(above_threshold * succeeds), start);
}

void plan_usual_pacing(const Study& study, std::vector<Plan>& plans) {
  const auto domain_of = [&](double widths) {
    return study.space().dimension() == 0 ? cell_domain() : short_cable(study, widths, study.domain.diffusivity.along);
  };
  const Domain domain = domain_of(pulse_cable);
  // A pulse that the user gives meets the file's own state, even where the gentle beat waited for a better one.
  const std::vector<double> start = study.settings.rest_time ? study.start : study.cell.initial_state();
  const Domain pulsed = start == study.start ? domain : domain_of(wave_cable);
  for (const Pulse& pulse : {usual_pulse, sharp_pulse})
    plans.push_back({name_of(pulse), [=, &study] { return under_pulse(study, pulsed, pulse, start); }});
  if (has_a_high_threshold(study, start))
    plans.push_back({"weak pulse", [=, &study] { return under_weak_pulse(study, pulsed, start); }});
  plans.push_back({"paced cell", [&study] { return paced_cell(study); }, Situation::Kind::Solved, true});
  plans.push_back({"premature beat", [&study, domain] { return premature_beat(study, domain); }});
  if (study.domain.mesh() != nullptr)
    plans.push_back({"cross-field stimulus", [&study, domain] { return cross_field_stimulus(study, domain); }});
}

/// Cables that stand for a tissue which is too large to be run again and again.
void plan_cables(const Study& study, const std::string& name, std::vector<Plan>& plans) {
  const auto plan = [&](const std::string& label, double diffusivity, double delay, double end_time) {
    plans.push_back({label, [=, &study] {
                       const Domain cable = short_cable(study, wave_cable, diffusivity);
                       Stimulus stimulus = stimulus_at_left_end(study, cable);
                       for (Stimulus& other : stimulus.others) other.start = std::max(0.0, other.start - delay);
                       return derive_study(study, cable, stimulus, end_time, study.start);
                     }});
  };
  const double along = study.domain.diffusivity.along;
  const double across = study.domain.diffusivity.across;
  plan(name, along, 0, study.end_time);
  if (across != along && across > 0) plan(name + ", across fibres", across, 0, study.end_time);
  // A stimulus elsewhere meets tissue that the wave reached later, and that has therefore recovered less.
  const bool is_displaced = std::ranges::any_of(
      study.stimulus.others, [&](const Stimulus& other) { return other.region != study.stimulus.region; });
  const double delay =
      std::min(crossing_time(study, study.domain), (study.stimulus.last_onset() - study.stimulus.start) / 2);
  if (is_displaced && delay > study.stimulus.duration) plan(name + ", less recovered", along, delay, study.end_time);
}

void plan_patches(const Study& study, bool uses_usual_pacing, std::vector<Plan>& plans) {
  for (MeshPatch& patch : choose_patches(study)) {
    std::vector<std::pair<std::string, Stimulus>> stimuli{{"", study.stimulus.first_pulse()}};
    // With consistent mass, the potential dips beside a stimulus in proportion to its strength.
    if (uses_usual_pacing && patch.is_at_stimulus) {
      for (const Pulse& pulse : {usual_pulse, sharp_pulse})
        stimuli.emplace_back(", " + name_of(pulse), pulse_in(study, cell_domain(), pulse));
    }
    for (auto& [suffix, stimulus] : stimuli) {
      stimulus.region = patch.stimulated;
      stimulus.start = std::min(stimulus.start, Stimulus().start);
      plans.push_back({patch.name + suffix,
                       [&study, patch, applied = stimulus] { return patch_study(study, patch, applied); },
                       Situation::Kind::Piece});
    }
  }
}

Study beat_from(const Study& study, const Domain& cable, const std::vector<double>& start, bool uses_usual_pacing) {
  if (uses_usual_pacing) return under_pulse(study, cable, usual_pulse, start);
  Stimulus stimulus = stimulus_at_left_end(study, cable).first_pulse();
  stimulus.start = std::min(stimulus.start, Stimulus().start);
  return derive_study(study, cable, stimulus, stimulus.duration + crossing_time(study, cable) + after_crossing, start);
}

/// Few files start at a true rest, so tissue that the wave reaches late has drifted from where the rest began. If it
/// drifts into a pole, the wave is somewhere at that very moment.
void plan_late_beats(const Study& study, const WaitingCell& waiting, bool uses_usual_pacing, std::vector<Plan>& plans) {
  const Domain cable = short_cable(study, pulse_cable, study.domain.diffusivity.along);
  const auto plan = [&](const char* name, const std::vector<double>& start) {
    plans.push_back({name, [=, &study] { return beat_from(study, cable, start, uses_usual_pacing); }});
  };
  const double wait = uses_usual_pacing ? longest_wait : crossing_time(study, study.domain);
  const auto pole = std::ranges::min_element(waiting.poles, {}, &Pole::time);
  if (pole != waiting.poles.end() && pole->time <= wait) {
    const double halfway = Stimulus().start + crossing_time(study, cable) / 2;
    plan("beat at a pole", waiting.history.state_at(std::max(0.0, pole->time - halfway)));
    plans.back().reason = ". In tissue that rests until a wave comes, " + describe(study.model(), *pole);
  }
  if (const auto start = drifted_state(study, waiting.history, wait)) plan("late beat", *start);
}

/// A situation without a true solution has no safe step, and so neither has the study.
std::vector<Situation> solve_plans(const Study& study, std::span<const Plan> plans) {
  std::vector<Situation> solved(plans.size());
  std::vector<std::optional<SolverError>> errors(plans.size());
  parallel_jobs(plans.size(), study.threads(), [&](std::size_t k) {
    try {
      solved[k] = {plans[k].name, std::make_shared<Study>(plans[k].solve()), plans[k].kind, plans[k].watches_drift};
    } catch (const SolverError& error) {
      errors[k] = error;
    }
  });
  for (std::size_t k = 0; k < plans.size(); ++k) {
    const std::optional<SolverError>& error = errors[k];
    if (!error) continue;
    throw SolverError(fmt::format(
        "{}. That happens in the situation '{}'{}. {}With --predict-only you get the theory alone", error->what(),
        plans[k].name, plans[k].reason,
        study.settings.gives_stimulus() ? "" : "Give your own stimulus, to see whether your set-up meets it. "));
  }
  return solved;
}

}  // namespace

double usual_stimulus_scale(const Study& study) {
  const double span = study.trajectory.ranges[study.model().potential].span();
  const bool is_in_millivolts = span > 30 && span < 300;
  return study.threshold->polarity * (is_in_millivolts ? 1 : span / 100);
}

Domain short_cable(const Study& study, double widths, double diffusivity) {
  constexpr double intervals_per_width = 0.75;  // at least, so that a coarse cable still has room for a wave
  const double dx = study.space().spacing();
  constexpr std::size_t most_shortening = 10;  // by one part in so many
  const double wanted = std::max(intervals_per_width * widths, widths * std::sqrt(diffusivity) / dx);
  std::size_t nodes = static_cast<std::size_t>(std::lround(wanted)) + 1;
  // A few nodes beyond the last full vector would cost as much as a whole one.
  if (const std::size_t odd = nodes % row_alignment; odd * most_shortening <= nodes) nodes -= odd;
  return cable_domain(nodes - 1, dx, diffusivity, study.domain.mass);
}

Stimulus stimulus_at_left_end(const Study& study, const Domain& cable) {
  const StandIn stand_in = choose_stand_in(study);
  Stimulus stimulus = study.stimulus;
  const Region& region = stand_in.stimulus.region;
  // A region in the open is as deep as its half, since a sealed end acts as a mirror.
  const bool touches_end = region.centre[0] <= region.reach[0];
  const double depth = touches_end ? stand_in.stimulus_edge : region.reach[0];
  const double least = std::min(depth, least_stimulus_intervals * cable.space->spacing());
  const double scale = cable.front_width() / study.domain.front_width();
  stimulus.region = {true, {}, {std::min(std::max(scale * depth, least), cable.length / 3), 0, 0}, region.profile};
  for (Stimulus& other : stimulus.others)
    other.region = other.region == study.stimulus.region ? stimulus.region : Region::box({}, {cable.length / 2, 0, 0});
  // On a cable, two electrodes that fire together would add up on the same cells.
  std::erase_if(stimulus.others, [&](const Stimulus& other) {
    return std::abs(other.start - stimulus.start) < stimulus.duration + other.duration;
  });
  return stimulus;
}

Situations situations_of(const Study& study) {
  const bool is_given = study.settings.gives_stimulus();
  const std::string name = is_given                                ? "given stimulus"
                           : study.stimulus.source == Source::File ? "file's beat"
                                                                   : "gentle beat";
  const bool is_small =
      study.domain.mesh() == nullptr && (study.space().nodes() <= most_nodes_run_directly ||
                                         study.domain.length <= longest_run_directly * study.domain.front_width());
  Situations situations;
  situations.all.push_back({is_small          ? name
                            : study.is_region ? "whole region"
                                              : "whole tissue",
                            {std::shared_ptr<void>(), &study},
                            is_small ? Situation::Kind::Solved : Situation::Kind::Whole});

  std::vector<Plan> plans;
  const bool takes_stimuli = !study.model().potential_is_computed;
  const bool uses_usual_pacing = !is_given && takes_stimuli && study.threshold && study.trajectory.fires;
  if (!takes_stimuli && study.stimulus.source == Source::File)
    plans.push_back({"paced cell", [&study] { return paced_cell(study); }, Situation::Kind::Solved, true});
  if (!is_small) plan_cables(study, name, plans);
  if (uses_usual_pacing) plan_usual_pacing(study, plans);
  std::optional<WaitingCell> waiting;
  try {
    waiting = solve_waiting_cell(study);
  } catch (const SolverError& error) {
    situations.warnings.push_back(
        fmt::format("dt_safe does not cover tissue that rests long until a wave comes: {}", error.what()));
  }
  if (waiting && (uses_usual_pacing || !is_small)) plan_late_beats(study, *waiting, uses_usual_pacing, plans);
  if (study.domain.mesh() != nullptr) plan_patches(study, uses_usual_pacing, plans);

  std::ranges::move(solve_plans(study, plans), std::back_inserter(situations.all));
  std::ranges::move(faults_of_the_model(study, situations.all, waiting), std::back_inserter(situations.warnings));
  return situations;
}

}  // namespace dtcrit
