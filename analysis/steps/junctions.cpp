#include "analysis/steps/junctions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/steps/confirmation_constants.hpp"
#include "lib/support/rounding.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/run/trial.hpp"

namespace dtcrit {

namespace {

using namespace confirmation;

constexpr double side_widths = 12;                 // of each half of a strand, in widths of the front
constexpr double after_junction_crossing = 40;     // ms, in which the spike and the notch are over
constexpr double longest_junction_crossing = 100;  // ms

/// A wave may truly be blocked where regions meet, so only the states are judged.
Situation without_wave(std::string name, Study study, Situation::Kind kind) {
  study.trajectory.fires = false;
  return {std::move(name), std::make_shared<Study>(std::move(study)), kind};
}

Situation junction(const RegionStudy& from, const RegionStudy& to) {
  const Study& first = *from.study;
  const Domain near = short_cable(first, side_widths, first.domain.diffusivity.along);
  const double dx = near.space->spacing();
  const std::size_t half = near.space->nodes();
  Mesh strand = load_mesh(fmt::format("line:{}", 2 * near.length), std::nullopt, dx);
  strand.is_regular = false;
  for (std::size_t element = 0; element < strand.elements(); ++element)
    strand.tags.push_back(element + 1 < half ? 0 : 1);
  strand.diffusivity_of_tag[1] = {to.study->domain.diffusivity};

  Study study = first;
  study.domain = mesh_domain(std::move(strand), near.diffusivity, first.domain.mass);
  study.stimulus = stimulus_at_left_end(first, near).first_pulse();
  study.stimulus.start = std::min(study.stimulus.start, Stimulus().start);
  const double slowest = std::min(first.trajectory.velocity, to.study->trajectory.velocity);
  study.end_time =
      study.stimulus.start + study.stimulus.duration + after_junction_crossing +
      (slowest > 0 ? std::min(study.domain.length / slowest, longest_junction_crossing) : longest_junction_crossing);
  study.probes = {half / 2, half + half / 2};
  study.parts = {{from.name, from.study, 0, half}, {to.name, to.study, half, study.space().nodes()}};
  study.trajectory.ranges[0] = study.trajectory.ranges[0].joined(to.study->trajectory.ranges[0]);
  return without_wave(fmt::format("junction from {} to {}", from.name, to.name), std::move(study),
                      Situation::Kind::Piece);
}

void lower_to(const Situation& situation, double survived, double failed, const Run& run, SafeStep& step) {
  step.dt = std::min(step.dt, rounded_down(wide_margin * survived, 4));
  step.survived = survived;
  step.failed = failed;
  step.evidence = Evidence::Run;
  step.situation = situation.name;
  step.cause = run.failure->kind == Failure::Kind::OutOfRange ? Limit::Cause::Overshoot : Limit::Cause::Oscillation;
  step.limited_by = state_name(*situation.study, *run.failure);
  // No accurate solution says what the potential is there.
  step.place = {SIZE_MAX, run.failure->time, run.failure->position[0], NAN};
  step.errors = {};
  if (step.accurate) step.accurate = std::min(*step.accurate, step.dt);
}

bool is_quick(const Study& study, const Scheme& scheme, double dt) {
  return nominal_step_seconds(study, scheme) * study.end_time / dt < final_run_seconds;
}

/// Runs at dt, and lowers the step if that fails. Returns false if no step mends the failure.
bool confirm_at(const Situation& situation, const Scheme& scheme, double dt, SafeStep& step,
                std::vector<std::string>& warnings) {
  constexpr double stride = 0.85;
  constexpr int most_attempts = 15;
  const Study& study = *situation.study;
  const Run first = simulate(study, scheme, dt);
  ++step.runs;
  if (!first.failure) return true;
  int attempt = 1;
  for (; attempt < most_attempts && simulate(study, scheme, dt * std::pow(stride, attempt)).failure; ++attempt)
    ++step.runs;
  const double survived = dt * std::pow(stride, attempt);
  if (attempt < most_attempts) {
    lower_to(situation, survived, survived / stride, first, step);
    return true;
  }
  if (first.verdict == Verdict::Diverged) {
    throw SolverError(
        fmt::format("no step is safe: {} diverges in the situation '{}', and fails there down to {:.3g} ms",
                    scheme.name, situation.name, survived / stride));
  }
  warnings.push_back(
      fmt::format("{}: in the situation '{}', {} leaves the range that it has in its own region at every step "
                  "tried, so dt_safe does not cover it",
                  scheme.name, situation.name, state_name(study, *first.failure)));
  return false;
}

}  // namespace

std::vector<Situation> junction_situations(const PreparedSetup& setup) {
  std::vector<Situation> situations;
  if (setup.regions[0].study->domain.tissue == Tissue::Cell) return situations;
  for (const auto& [first, second] : setup.junctions) {
    situations.push_back(junction(setup.regions[first], setup.regions[second]));
    situations.push_back(junction(setup.regions[second], setup.regions[first]));
  }
  if (setup.regions.size() > 1 && setup.whole)
    situations.push_back(without_wave("whole tissue", *setup.whole, Situation::Kind::Whole));
  return situations;
}

void confirm_at_junctions(const std::vector<Situation>& junctions, const Scheme& scheme, SafeStep& step,
                          std::vector<std::string>& warnings, std::optional<double> asked) {
  for (const Situation& situation : junctions) {
    const double highest = std::min(step.survived.value_or(step.dt), step.dt / sharp_margin);
    const bool is_run = situation.kind != Situation::Kind::Whole || is_quick(*situation.study, scheme, highest);
    step.situations.emplace_back(situation.name, is_run ? Evidence::Run : Evidence::Predicted);
    if (!is_run || !confirm_at(situation, scheme, highest, step, warnings)) continue;
    if (asked && *asked <= step.dt && is_quick(*situation.study, scheme, *asked))
      confirm_at(situation, scheme, *asked, step, warnings);
  }
}

}  // namespace dtcrit
