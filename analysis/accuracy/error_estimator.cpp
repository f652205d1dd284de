#include "analysis/accuracy/error_estimator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/accuracy/tolerance_search.hpp"
#include "analysis/scenarios/short_cable.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/run/trial.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

constexpr double measured_cable_widths = 32;  // of the front; most waves have settled by the first probe
constexpr double quick_seconds = 0.3;
/// A whole beat that would take longer is run on a shorter cable. That takes a small step, with which the wave keeps
/// its shape, so the APD's error no longer depends on how far it has come.
constexpr double whole_beat_seconds = 0.1;
constexpr double apd_cable_widths = 10;
constexpr double longest_beat = 3000;  // ms

/// A wave that is this much too slow may still be slowing down, so it is measured again further along.
constexpr double unsettled_error = 0.05;
constexpr double unsettled_tolerance = 1e-5;  // of the reference solution there, as so large an error needs few digits
/// Coupling alone shortens the APD by a few percent along a cable. Twice that is a change in the beat itself.
constexpr double unsettled_duration = 0.1;
/// dt_accurate aims a little below the tolerance, as the error varies by a tenth along a cable.
constexpr double tolerance_share = 0.92;

Study measured_study(const Study& study, double widths) {
  Study measured = study;
  measured.parts.clear();
  measured.stimulus = study.stimulus.first_pulse();

  if (study.space().dimension() == 0) return measured;
  measured.domain = short_cable(study, widths, study.domain.diffusivity.along);
  // On finer grids the step's error no longer depends on the spacing.
  if (const double finest = measured.domain.front_width() / 5; study.space().spacing() < finest)
    measured.domain =
        cable_domain(static_cast<std::size_t>(5 * widths), finest, study.domain.diffusivity.along, study.domain.mass);
  measured.stimulus = first_pulse_at_left_end(study, measured.domain);
  measured.probes = {measured.space().nearest_node({0.4 * measured.domain.length, 0, 0}),
                     measured.space().nearest_node({0.8 * measured.domain.length, 0, 0})};
  return measured;
}

/// If a cell fires again when it has barely recovered by 90%, the smallest error moves its APD90 by a whole cycle.
/// One that starts out excited has no resting potential to recover to.
bool has_a_clear_end(const History& site, std::size_t potential, const Threshold& threshold, const Beat& beat) {
  constexpr double clear_recovery = 0.92;
  if (threshold.is_passed(site.state(0)[potential])) return false;
  const auto again = site.activation(potential, threshold, beat.activation);
  if (!again) return true;
  const auto height = [&](std::size_t k) {
    return threshold.polarity * (site.state(k)[potential] - site.state(0)[potential]);
  };
  double peak = 0;
  for (std::size_t k = 0; site.times[k] < *again; ++k) {
    peak = std::max(peak, height(k));
    if (site.times[k] > beat.activation && height(k) < (1 - clear_recovery) * peak) return true;
  }
  return false;
}

}  // namespace

std::optional<ErrorEstimator> ErrorEstimator::of(const Study& study) {
  return of(study, measured_cable_widths, usual_cable_tolerance);
}

std::optional<ErrorEstimator> ErrorEstimator::of(const Study& study, double widths, double solver_tolerance) {
  if (!study.has_wave()) return std::nullopt;
  ErrorEstimator estimator(measured_study(study, widths));
  Study& own = estimator.study_;
  const auto& cable = dynamic_cast<const Cable&>(own.space());
  const double crossing = cable.nodes() == 1 ? 0 : own.domain.length / study.trajectory.velocity;
  const std::size_t potential = own.model().potential;
  std::vector<History> probes;
  // The study's own end time may fall within the beat.
  for (const double beat : {600.0, longest_beat}) {
    own.end_time = own.stimulus.start + 2 * crossing + beat;
    try {
      const auto count_step = [&](const Rows& /*state*/) { ++estimator.solver_steps_; };
      probes =
          solve_cable(own.cell, cable, own.stimulus, own.start, own.end_time, own.probes, count_step, solver_tolerance);
    } catch (const SolverError&) {
      return std::nullopt;
    }
    const auto first = first_beat(probes[0], potential, *own.threshold);
    const auto last = probes.back().activation(potential, *own.threshold);
    if (first && last) std::tie(estimator.beat_, estimator.last_activation_) = std::pair(*first, *last);
    if (first && last && first->repolarisation) break;
  }
  if (estimator.last_activation_ == 0 ||
      (cable.nodes() > 1 && estimator.last_activation_ <= estimator.beat_.activation))
    return std::nullopt;
  if (!has_a_clear_end(probes[0], potential, *own.threshold, estimator.beat_)) estimator.beat_.repolarisation.reset();
  if (const auto far = first_beat(probes.back(), potential, *own.threshold); far && far->repolarisation)
    estimator.last_duration_ = *far->repolarisation - far->activation;
  own.end_time = std::max(8 * estimator.last_activation_, 2 * estimator.beat_.repolarisation.value_or(0));
  for (const History& probe : probes) {
    for (std::size_t i = 0; i < own.cell.size(); ++i)
      own.trajectory.ranges[i] = own.trajectory.ranges[i].joined(probe.range(i));
  }
  estimator.truth_ = std::move(probes[0]);
  Study judged{own.cell,      own.settings, own.domain,
               own.start,     own.stimulus, own.end_time,
               own.threshold, own.probes,   {{History{}}, {0}, own.trajectory.ranges, false, false, 0, 0, {}}};
  judged.invariants = own.invariants;
  estimator.judged_ = std::make_shared<const Study>(std::move(judged));
  return estimator;
}

WaveErrors ErrorEstimator::errors(const Scheme& scheme, double dt, Apd apd, MeasuredRuns* runs) const {
  return settled(own_errors(scheme, dt, apd, runs), scheme, dt, apd, runs);
}

ErrorEstimator::AtSafeStep ErrorEstimator::at_safe_step(const Scheme& scheme, double safe, double tolerance,
                                                        bool needs_errors, MeasuredRuns* runs) const {
  const WaveErrors near = own_errors(scheme, safe, Apd::IfQuick, runs);
  const bool must_search = std::abs(near.velocity.value_or(0)) > tolerance;
  const WaveErrors errors =
      needs_errors || !must_search ? settled(near, scheme, safe, Apd::IfQuick, runs) : WaveErrors{};
  return {errors, accurate_step(scheme, safe, must_search ? near : errors, tolerance, runs)};
}

std::optional<std::string> ErrorEstimator::unsettled_beat() const {
  if (study_.space().dimension() == 0 || study_.self_firing || !beat_.repolarisation) return std::nullopt;
  constexpr std::size_t most_work =
      1'000'000;  // in steps times states, of which this estimator's took about half a second
  if (solver_steps_ * study_.cell.size() > most_work) return std::nullopt;
  const auto longer = with_length(2 * measured_cable_widths, unsettled_tolerance);
  if (!longer || !longer->last_duration_) return std::nullopt;
  const double near = *beat_.repolarisation - beat_.activation;
  const double far = *longer->last_duration_;
  if (std::abs(far / near - 1) < unsettled_duration) return std::nullopt;
  const auto place_of = [](const Study& study, std::size_t probe) {
    return study.space().position(study.probes[probe])[0];
  };
  return fmt::format(
      "the beat changes as the wave travels: even in the reference solution the APD is {:.0f} ms at {:.2g} cm and "
      "{:.0f} ms at "
      "{:.2g} cm. The APD's error and dt_accurate hold near the stimulus only; further on the error can be many times "
      "larger",
      near, place_of(study_, 0), far, place_of(longer->study_, 1));
}

WaveErrors ErrorEstimator::settled(const WaveErrors& near, const Scheme& scheme, double dt, Apd apd,
                                   MeasuredRuns* runs) const {
  if (std::abs(near.velocity.value_or(0)) < unsettled_error) return near;
  const auto longer = with_length(2 * measured_cable_widths, unsettled_tolerance);
  const WaveErrors far = longer ? longer->own_errors(scheme, dt, apd, runs) : WaveErrors{};
  return far.velocity ? WaveErrors{far.velocity, far.apd ? far.apd : near.apd} : near;
}

std::shared_ptr<const ErrorEstimator> ErrorEstimator::with_length(double widths, double solver_tolerance) const {
  const auto other = others_->get(widths, [&] { return of(study_, widths, solver_tolerance); });
  return *other ? std::shared_ptr<const ErrorEstimator>(other, &**other) : nullptr;
}

double ErrorEstimator::seconds_until(double time, const Scheme& scheme, double dt) const {
  return nominal_step_seconds(study_, scheme) * time / dt;
}

WaveErrors ErrorEstimator::own_errors(const Scheme& scheme, double dt, Apd apd, MeasuredRuns* runs) const {
  if (seconds_until(last_activation_, scheme, dt) > measured_run_seconds || dt > study_.end_time) return {};
  if (apd == Apd::Never || !beat_.repolarisation) return run_errors(scheme, dt, false, runs);
  const auto affords_beat = [&](const ErrorEstimator& estimator, double seconds) {
    return estimator.beat_.repolarisation &&
           estimator.seconds_until(*estimator.beat_.repolarisation, scheme, dt) <= seconds;
  };
  if (affords_beat(*this, whole_beat_seconds)) return run_errors(scheme, dt, true, runs);
  const double budget = apd == Apd::IfQuick ? quick_seconds : measured_run_seconds;
  const auto shorter = study_.space().dimension() == 0 ? nullptr : with_length(apd_cable_widths, usual_cable_tolerance);
  if (!shorter || !affords_beat(*shorter, budget)) return run_errors(scheme, dt, affords_beat(*this, budget), runs);
  WaveErrors errors = run_errors(scheme, dt, false, runs);
  if (errors.velocity) errors.apd = shorter->run_errors(scheme, dt, true, runs).apd;
  return errors;
}

WaveErrors ErrorEstimator::run_errors(const Scheme& scheme, double dt, bool with_apd, MeasuredRuns* runs) const {
  using Enough = RunOptions::Enough;
  Study brief = *judged_;
  if (!with_apd) brief.end_time = std::max(dt, 8 * last_activation_);
  const Run run = simulate(brief, scheme, dt,
                           {.criterion = Criterion::Intact,
                            .trace_failure = false,
                            .enough = with_apd ? Enough::Repolarisation : Enough::Activation});
  if (runs != nullptr) runs->emplace_back(judged_, run);
  const Measures& measured = run.measures;
  WaveErrors errors;
  if (run.verdict != Verdict::Intact) return errors;
  if (study_.probes.size() == 2) {
    const double apart = distance(study_.space().position(study_.probes[0]), study_.space().position(study_.probes[1]));
    errors.velocity = measured.velocity.value_or(0) * (last_activation_ - beat_.activation) / apart - 1;
  } else if (measured.activation_time) {
    const double onset =
        study_.stimulus.amplitude != 0 && study_.stimulus.start < beat_.activation ? study_.stimulus.start : 0;
    errors.upstroke = (*measured.activation_time - onset) / (beat_.activation - onset) - 1;
  }
  if (with_apd && measured.duration) errors.apd = *measured.duration / (*beat_.repolarisation - beat_.activation) - 1;
  return errors;
}

std::optional<double> ErrorEstimator::accurate_step(const Scheme& scheme, double safe, const WaveErrors& at_safe,
                                                    double tolerance, MeasuredRuns* runs) const {
  const auto at_front = WaveErrors{at_safe.velocity, std::nullopt, at_safe.upstroke}.worst();
  if (!at_front) return std::nullopt;
  // The front is measured within a few ms, and is nearly always the worse; the APD takes a whole beat.
  const auto search = [&](const ErrorEstimator& estimator, Apd apd) {
    const auto measure = [&, apd](double dt) {
      const WaveErrors errors = estimator.own_errors(scheme, dt, apd, runs);
      // An APD that has become too costly to measure has not become right.
      return apd == Apd::Never || errors.apd ? errors.worst() : std::nullopt;
    };
    return ToleranceSearch(measure, tolerance_share * tolerance, scheme.order);
  };
  if (std::abs(*at_safe.worst()) <= tolerance && std::abs(*at_front) > tolerance_share * tolerance) return safe;
  const auto dt = search(*this, Apd::Never).from(safe, *at_front);
  if (!dt) return std::nullopt;
  const double apd = (*dt == safe ? at_safe : errors(scheme, *dt, Apd::IfQuick, runs)).apd.value_or(0);
  if (std::abs(apd) <= tolerance) return dt;
  // Where the APD is the worse, recovery may travel as a wave of its own, whose error builds up along the cable.
  const auto longer =
      study_.space().dimension() == 0 ? nullptr : with_length(2 * measured_cable_widths, unsettled_tolerance);
  return search(longer ? *longer : *this, Apd::IfPossible).from(*dt, apd);
}

}  // namespace dtcrit
