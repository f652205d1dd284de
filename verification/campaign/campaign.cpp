#include "verification/campaign/campaign.hpp"

#include <fmt/format.h>

#include "analysis/scenarios/pacing.hpp"
#include "analysis/steps/region_steps.hpp"
#include "analysis/theory/prediction.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit::campaign {

namespace {

using Status = Finding::Status;

bool is_affordable(const Hand& hand, const Study& study, const Scheme& scheme, double dt) {
  return nominal_step_seconds(study, scheme) * study.end_time / dt <= hand.run_seconds;
}

/// As analyze(), without the wave's errors, which take as long again and do not bear on the safe step.
Analysis safe_steps(const Study& study, const Hand& hand) {
  return analyze_region(std::make_shared<const Study>(study), hand.schemes, {.measures_errors = false});
}

std::string pulse(double amplitude, double duration) {
  return fmt::format(" stimulus-shape pulse stimulus-amplitude {:g} stimulus-duration {:g} ", amplitude, duration);
}

/// Empty where the model's own solution blows up, which no step could mend.
std::optional<Study> solvable_study(const Hand& hand, const std::string& options) {
  try {
    return hand.study(options);
  } catch (const SolverError&) {
    return std::nullopt;
  }
}

void run_at_safe_steps(const Hand& hand, const Analysis& analysis, const std::string& group, const std::string& options,
                       std::vector<Finding>& findings) {
  const std::optional<Study> solved = solvable_study(hand, options);
  if (!solved) return findings.push_back({"no reference solution", Status::LeftOut, options});
  const Study& study = *solved;
  for (std::size_t k = 0; k < hand.schemes.size(); ++k) {
    const SafeStep& safe = analysis.schemes[k].safe;
    if (!is_affordable(hand, study, hand.schemes[k], safe.dt)) {
      findings.push_back({group, Status::LeftOut});
      continue;
    }
    const Run run = simulate(study, hand.schemes[k], safe.dt, {.criterion = Criterion::Intact});
    Finding& finding =
        findings.emplace_back(Finding{group, run.verdict == Verdict::Intact ? Status::Passed : Status::Failed});
    if (!run.failure) continue;
    finding.detail =
        fmt::format("{} at {:g} ({} by {} in '{}', survived {:.4g}): {}, {} = {:.3g} at t = {:.4g}, x = {:.2f}; {}",
                    hand.schemes[k].name, safe.dt, name_of(safe.evidence), limited_by(safe, study.model()),
                    safe.situation, safe.survived.value_or(0), name_of(run.verdict), state_name(study, *run.failure),
                    run.failure->value, run.failure->time, run.failure->position[0], options);
  }
}

double repolarisation_of(const Study& study) {
  if (!study.threshold) return 600;
  const auto beat =
      first_beat(study.trajectory.sites[study.trajectory.key_sites[0]], study.model().potential, *study.threshold);
  return beat ? beat->repolarisation.value_or(600) : 600;
}

/// The options for such a cable, and for the time that the wave takes to cross it.
std::string ten_times_longer(const Study& study) {
  const double length = 10 * study.domain.length;
  return fmt::format("length {:g} end-time {:g}", length, std::min(1000.0, length / study.trajectory.velocity + 20));
}

/// The options for one beat of a short cable, under a square pulse.
std::string one_pulsed_beat(const Study& gentle) {
  return fmt::format("length {:g} end-time {:g}", gentle.domain.length, repolarisation_of(gentle) + 60) +
         pulse(40 * usual_stimulus_scale(gentle), 2);
}

}  // namespace

Study Hand::study(const std::string& options) const {
  Settings settings;
  settings.threads = 1;
  const std::vector<std::string> parts = words(grid + " " + options);
  for (std::size_t k = 0; k + 1 < parts.size(); k += 2) settings.set(parts[k], parts[k + 1]);
  return prepare_study(read_model(file), settings);
}

std::vector<Finding> try_as_analysed(const Hand& hand) {
  std::vector<Finding> findings;
  for (const auto& [group, options] : {std::pair{"cable", ""}, {"cell", "tissue cell"}})
    run_at_safe_steps(hand, safe_steps(hand.study(options), hand), group, options, findings);
  return findings;
}

std::vector<Finding> try_far_corners(const Hand& hand) {
  const Study cable = hand.study("");
  if (!cable.has_wave()) return {{"no wave", Status::LeftOut}};
  const double dx = cable.space().spacing();
  std::vector<Finding> findings;
  for (const auto& [group, mesh] : {std::pair{"sheet", fmt::format("mesh rectangle:{0:g}x{0:g}", 60 * dx)},
                                    {"slab", fmt::format("mesh box:{:g}x{:g}x{:g}", 30 * dx, 14 * dx, 8 * dx)}}) {
    const Study study = hand.study(mesh);
    const double crossed = std::min(study.end_time, 1.3 * study.domain.length / cable.trajectory.velocity + 10);
    run_at_safe_steps(hand, safe_steps(study, hand), group, fmt::format("{} end-time {:g}", mesh, crossed), findings);
  }
  return findings;
}

std::vector<Finding> try_unseen_setups(const Hand& hand) {
  const Study study = hand.study("");
  const Analysis analysis = safe_steps(study, hand);
  const double scale = usual_stimulus_scale(study);
  const double beat = repolarisation_of(study);
  const std::string one_beat = fmt::format(" end-time {:g}", beat + 60);

  std::vector<std::pair<std::string, std::string>> setups{
      {"other stimuli", pulse(35 * scale, 2) + "stimulus-start 1.37 stimulus-region box,0.4,0.6" + one_beat},
      {"other stimuli", pulse(70 * scale, 1) + "stimulus-start 10 stimulus-region box,0,0.5 end-time 60"},
      {"other stimuli", pulse(50 * scale, 2) + "stimulus-start 0 stimulus-region box,0.8,1 end-time 60"},
      {"fast pacing", pulse(40 * scale, 2) + "length 0.5 beats 3 period 400 end-time 1200"},
      {"fast pacing", pulse(60 * scale, 1) + "tissue cell beats 6 period 330 end-time 2000"},
      {"colliding fronts", pulse(45 * scale, 2) + "s2 0.7 s2-region box,0.86,1 end-time 60"},
      {"ten beats", fmt::format("length 0.5 beats 10 period {0:g} end-time {1:g}", std::round(1.5 * beat + 50),
                                10 * std::round(1.5 * beat + 50))},
      {"paced cell", "tissue cell end-time 3000"}};
  if (study.has_wave()) setups.emplace_back("long cable", ten_times_longer(study));
  std::vector<Finding> findings;
  for (const auto& [group, options] : setups) run_at_safe_steps(hand, analysis, group, options, findings);
  return findings;
}

std::vector<Finding> try_longer_cable(const Hand& hand) {
  const Study gentle = hand.study("");
  if (!gentle.has_wave()) return {{"no wave", Status::LeftOut}};
  const std::string stimulus = pulse(40 * usual_stimulus_scale(gentle), 2);
  std::vector<Finding> findings;
  run_at_safe_steps(hand, safe_steps(hand.study(stimulus), hand), "long cable", stimulus + ten_times_longer(gentle),
                    findings);
  return findings;
}

std::vector<Finding> try_spiral(const Hand& hand) {
  const std::string sheet = "mesh rectangle:1.2x1.2 stimulus-region box,0:0,0.15:1.2 ";
  const Study study = hand.study(sheet);
  if (!study.has_wave()) return {{"no wave", Status::LeftOut}};
  const double beat = repolarisation_of(study);
  std::vector<Finding> findings;
  run_at_safe_steps(hand, safe_steps(study, hand), "spiral",
                    sheet + pulse(50 * usual_stimulus_scale(study), 2) +
                        fmt::format("s2 {:g} s2-region box,0:0,1.2:0.6 end-time {:g}", std::round(0.93 * beat),
                                    std::round(1.6 * beat)),
                    findings);
  return findings;
}

std::vector<Finding> try_smaller_steps(const Hand& hand) {
  constexpr int steps = 20;
  constexpr double stride = 0.987;  // no multiple of the search's own strides
  const Study gentle = hand.study("length 0.6");
  if (!gentle.has_wave()) return {{"no wave", Status::LeftOut}};
  const Study study = hand.study(one_pulsed_beat(gentle));
  const Analysis analysis = safe_steps(study, hand);
  std::vector<Finding> findings;
  for (std::size_t k = 0; k < hand.schemes.size(); ++k) {
    const Scheme& scheme = hand.schemes[k];
    const SafeStep& safe = analysis.schemes[k].safe;
    if (!is_affordable(hand, study, scheme, safe.dt)) {
      findings.push_back({scheme.name, Status::LeftOut});
      continue;
    }
    Finding& finding = findings.emplace_back(Finding{scheme.name});
    for (int step = 1; step <= steps; ++step) {
      const double dt = safe.dt * std::pow(stride, step);
      const Run run = simulate(study, scheme, dt, {.criterion = Criterion::Intact});
      if (run.verdict == Verdict::Intact) continue;
      finding.status = Status::Failed;
      finding.detail += fmt::format("{} at {:.4g}, {:.2f} of dt_safe ({} at t = {:.4g}); ", name_of(run.verdict), dt,
                                    dt / safe.dt, state_name(study, *run.failure), run.failure->time);
    }
  }
  return findings;
}

std::vector<Finding> measure_timidity(const Hand& hand) {
  const Study gentle = hand.study("length 0.6");
  if (!gentle.has_wave()) return {{"no wave", Status::LeftOut}};
  const Study study = hand.study(one_pulsed_beat(gentle) + "precision 2%");
  const Analysis analysis = safe_steps(study, hand);
  std::vector<Finding> findings;
  for (std::size_t k = 0; k < hand.schemes.size(); ++k) {
    const Scheme& scheme = hand.schemes[k];
    const SafeStep& safe = analysis.schemes[k].safe;
    if (safe.cause == Limit::Cause::Stimulus) continue;
    if (!is_affordable(hand, study, scheme, safe.dt)) {
      findings.push_back({scheme.name, Status::LeftOut});
      continue;
    }
    const double ratio = safe.dt / bisect(study, scheme, bisection_from(study, safe)).stable;
    const std::optional<Limit>& theory = analysis.schemes[k].theory;
    findings.push_back({scheme.name, ratio > 1 ? Status::Failed : Status::Passed,
                        fmt::format("{:.2f} at {:g}, by {}; survived {:.4g}, theory {:.4g}{}", ratio, safe.dt,
                                    limited_by(safe, study.model()), *safe.survived, theory ? theory->dt : HUGE_VAL,
                                    safe.is_erratic ? ", non-monotone" : ""),
                        ratio});
  }
  return findings;
}

std::vector<Finding> compare_errors(const Hand& hand) {
  const Study study = hand.study("");
  if (!study.has_wave()) return {{"no wave", Status::LeftOut}};
  const Analysis analysis = analyze(study, hand.schemes);
  const Study longer = hand.study(fmt::format("length 2 end-time {:g}", 1.3 * repolarisation_of(study) + 80));
  const RunOptions until_measured{.enough = RunOptions::Enough::Repolarisation};
  const Scheme fine = strang_rk2();
  const double fine_dt = std::min(0.01, 0.8 * predict(longer, {&fine, 1}).schemes[0].safe.dt);
  if (!is_affordable(hand, longer, fine, 10 * fine_dt)) return {{"stiff", Status::LeftOut}};
  const Measures truth = simulate(longer, fine, fine_dt, until_measured).measures;
  const auto errors_at = [&](const Scheme& scheme, double dt) {
    const Measures own = simulate(longer, scheme, dt, until_measured).measures;
    return WaveErrors{own.velocity.value_or(0) / truth.velocity.value_or(NAN) - 1,
                      own.duration.value_or(0) / truth.duration.value_or(NAN) - 1};
  };
  std::vector<Finding> findings;
  const auto judge = [&](const std::string& group, const Scheme& scheme, double figure, const Range& allowed) {
    const bool holds = allowed.contains(figure);
    findings.push_back({group, holds ? Status::Passed : Status::Failed,
                        holds ? "" : fmt::format("{}: {:.4f}", scheme.name, figure), figure});
  };
  for (std::size_t k = 0; k < hand.schemes.size(); ++k) {
    const SafeStep& safe = analysis.schemes[k].safe;
    if (!is_affordable(hand, longer, hand.schemes[k], 10 * safe.dt)) {
      findings.push_back({"stiff", Status::LeftOut});
      continue;
    }
    const WaveErrors seen = errors_at(hand.schemes[k], safe.dt);
    judge("velocity_error's difference", hand.schemes[k], std::abs(safe.errors.velocity.value_or(NAN) - *seen.velocity),
          {0, 0.02});
    judge("apd_error's difference", hand.schemes[k], std::abs(safe.errors.apd.value_or(NAN) - *seen.apd), {0, 0.02});
    if (safe.accurate && *safe.accurate < safe.dt)
      judge("error at dt_accurate", hand.schemes[k], std::abs(*errors_at(hand.schemes[k], *safe.accurate).worst()),
            {0.005, 0.012});
  }
  return findings;
}

}  // namespace dtcrit::campaign
