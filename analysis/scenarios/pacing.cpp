#include "analysis/scenarios/pacing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/scenarios/short_cable.hpp"
#include "analysis/search/policy.hpp"
#include "solvers/setup/protocol.hpp"
#include "solvers/trajectory/file_stimulus.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

using Source = Stimulus::Source;

/// A threshold above this share of the usual pulse is a high one.
constexpr double high_threshold = 0.5;
constexpr double recovery_bound = 1000;  // ms, in which most cells recover
constexpr double usual_height = 100;     // of an action potential, in mV

/// From the first stimulus until the stimulated cell is 90% repolarised.
std::optional<double> recovery_time(const Study& study) {
  if (!study.threshold) return std::nullopt;
  const std::vector<std::size_t>& keys = study.trajectory.key_sites;
  const History& site = study.trajectory.sites[keys[keys.size() > 1 ? 1 : 0]];
  const auto beat = first_beat(site, study.model().potential, *study.threshold);
  if (!beat || !beat->repolarisation) return std::nullopt;
  return *beat->repolarisation - std::min(study.stimulus.start, beat->activation);
}

/// Of one cell. The study itself may end before its cell has recovered.
double recovery_from(const Study& study, const Pulse& pulse) {
  const Stimulus stimulus = pulse_in(study, cell_domain(), pulse);
  return recovery_time(derive_study(study, cell_domain(), stimulus, recovery_bound, study.start))
      .value_or(recovery_bound);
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
    return false;  // the usual pulse's own scenario reports this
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

/// A pulse that the user gives meets the file's own state, even where the gentle beat waited for a better one.
std::vector<double> pulsed_start(const Study& study) {
  return study.settings.rest_time ? study.start : study.cell.initial_state();
}

/// From another start than the study's, the wave has yet to be judged on a long cable.
Domain pulsed_tissue(const Study& study) {
  return short_tissue(study, pulsed_start(study) == study.start ? pulse_cable : wave_cable);
}

Region left_half(const Domain& domain) { return Region::box({}, {domain.length / 2, 0, 0}); }

/// The current that takes one cell about as far from its start as an action potential would; or as far as it will go.
double current_for_full_range(const Study& study, Stimulus held) {
  constexpr double stride = 1.25;
  constexpr double strongest = 1e4;  // mV/ms
  const double scale = usual_stimulus_scale(study);
  const std::size_t potential = study.model().potential;
  // No weaker current would do, even for a membrane without a leak.
  double current = usual_height / held.duration / 2;
  for (; current < strongest; current *= stride) {
    held.amplitude = scale * current * stride;
    try {
      const Range range = solve_cell(study.cell, held, study.start, held.start + held.duration, 1e-5).range(potential);
      if (range.span() >= usual_height * std::abs(scale)) return held.amplitude;
    } catch (const SolverError&) {
      break;
    }
  }
  return scale * current;
}

}  // namespace

double usual_stimulus_scale(const Study& study) {
  const double polarity = study.threshold ? study.threshold->polarity : 1;
  const Range& range = study.trajectory.ranges[study.model().potential];
  if (!study.trajectory.fires)
    return polarity * (study.model().potential_has_units || range.magnitude() > 5 ? 1 : 1 / usual_height);
  const bool is_in_millivolts = range.span() > 30 && range.span() < 300;
  return polarity * (is_in_millivolts ? 1 : range.span() / usual_height);
}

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

Study under_pulse(const Study& study, const Domain& domain, const Pulse& pulse, const std::vector<double>& start) {
  return derive_study(study, domain, pulse_in(study, domain, pulse), crossing_time(study, domain) + after_crossing,
                      start);
}

Drafts usual_pulses(const ScenarioContext& context) {
  const Study& study = context.study();
  Drafts drafts;
  for (const Pulse& pulse : {usual_pulse, sharp_pulse})
    drafts.push_back(draft(name_of(pulse), [&study, pulse] {
      return under_pulse(study, pulsed_tissue(study), pulse, pulsed_start(study));
    }));
  return drafts;
}

Drafts weak_pulse(const ScenarioContext& context) {
  const Study& study = context.study();
  if (!has_a_high_threshold(study, pulsed_start(study))) return {};
  return {draft("weak pulse", [&study] { return under_weak_pulse(study, pulsed_tissue(study), pulsed_start(study)); })};
}

/// From the file's own state, as the file paces it. A file with no usable stimulus gets the usual pulse, unless
/// its cell fires by itself.
Drafts paced_cell(const ScenarioContext& context) {
  return {draft("paced cell", [&study = context.study()] {
    constexpr std::size_t paced_beats = 3;
    constexpr double longest_pacing = 6000;  // ms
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
  })};
}

Drafts premature_beat(const ScenarioContext& context) {
  return {draft("premature beat", [&study = context.study()] {
    const Domain domain = short_tissue(study, pulse_cable);
    Stimulus stimulus = pulse_in(study, domain, usual_pulse);
    const double recovery = recovery_from(study, usual_pulse);
    Stimulus premature = stimulus;
    premature.start += recovery + 2 * stimulus.duration;
    stimulus.others = {premature};
    return derive_study(study, domain, stimulus,
                        premature.start + recovery + crossing_time(study, domain) + after_crossing, study.start);
  })};
}

/// Calcium builds up from beat to beat, and with it the stiffness of its release. A long action potential gets its next
/// pulse before it has recovered, as it does from a protocol of fixed rate.
Drafts fast_pacing(const ScenarioContext& context) {
  constexpr std::size_t beats = 6;
  constexpr double longest_period = 400;  // ms
  constexpr double past_recovery = 1.1;
  const Study& study = context.study();
  const auto paced_by = [&](const std::string& name, const Pulse& pulse) {
    return draft(name, [=, &study] {
      Stimulus train = pulse_in(study, cell_domain(), pulse);
      train.beats = beats;
      train.period = std::clamp(past_recovery * recovery_from(study, pulse), after_crossing, longest_period);
      return derive_study(study, cell_domain(), train, train.start + beats * train.period, pulsed_start(study));
    });
  };
  return {paced_by("fast pacing", usual_pulse), paced_by("fast pacing, " + name_of(sharp_pulse), sharp_pulse)};
}

/// The second stimulus that starts a spiral also covers tissue that has not recovered, and drives it higher than any
/// beat does. That tissue lags by up to the wave's crossing time.
Drafts cross_field_stimulus(const ScenarioContext& context) {
  return {draft("cross-field stimulus", [&study = context.study()] {
    const Domain domain = short_tissue(study, pulse_cable);
    Stimulus first = pulse_in(study, domain, usual_pulse);
    Stimulus second = first;
    second.region = left_half(domain);
    const double recovery = recovery_from(study, usual_pulse);
    const double on_the_plateau = std::max(recovery / 2, 2 * first.duration);
    second.start += std::max(on_the_plateau, recovery - crossing_time(study, study.domain));
    first.others = {second};
    return derive_study(study, domain, first, second.start + after_crossing, study.start);
  })};
}

/// Nothing keeps a stimulus in time with a cell that fires by itself, so sooner or later one lands on its very peak.
Drafts pulse_at_own_peak(const ScenarioContext& context) {
  return {draft("pulse at the peak", [&study = context.study()] {
    const Domain domain = short_tissue(study, pulse_cable);
    Stimulus pulse = pulse_in(study, domain, usual_pulse);
    pulse.region = left_half(domain);
    pulse.start = time_of_own_peak(study);
    return derive_study(study, domain, pulse, pulse.start + after_crossing, study.start);
  })};
}

/// A brief pulse hardly moves a leaky cell, and leaves its slow gates where they were. The edge of the held half of the
/// cable disturbs every mode of diffusion.
Drafts held_current(const ScenarioContext& context) {
  return {draft("held current", [&study = context.study()] {
    const Domain domain = short_tissue(study, pulse_cable);
    Stimulus held = pulse_in(study, cell_domain(), {0, after_crossing, 0});
    held.amplitude = current_for_full_range(study, held);
    held.region = left_half(domain);
    return derive_study(study, domain, held, held.start + held.duration + after_crossing, study.start);
  })};
}

/// A cell that seems not to fire may only do so a few times a minute.
Drafts long_rest(const ScenarioContext& context) {
  constexpr double minute = 60'000;
  const Study& study = context.study();
  if (study.threshold) return {};
  return {draft("long rest", [&study] { return derive_study(study, cell_domain(), {}, minute, study.start); })};
}

/// No simulator delivers quite the same stimulus, and one more cell under it can lower a limit by a quarter.
Drafts stronger_stimulus(const ScenarioContext& context) {
  const Study& study = context.study();
  if (study.stimulus.amplitude == 0) return {};
  return {draft("stronger stimulus", [&study] {
    constexpr double factor = search::Policy().known_stimulus_factor;
    Stimulus stronger = study.stimulus;
    stronger.amplitude /= factor;
    for (Stimulus& other : stronger.others) other.amplitude /= factor;
    return under_brief_stimulus(study, study.domain, stronger, study.end_time);
  })};
}

}  // namespace dtcrit
