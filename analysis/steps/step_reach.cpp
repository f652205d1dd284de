#include "analysis/steps/step_reach.hpp"

#include <fmt/format.h>

#include "analysis/scenarios/pacing.hpp"
#include "analysis/scenarios/short_cable.hpp"
#include "analysis/scenarios/stepper_oracle.hpp"
#include "analysis/search/policy.hpp"
#include "analysis/spectra/regions.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

constexpr double cable_widths = 12;  // of the front; short, as only the stimulus is in question
constexpr double strongest = 1000;   // mV/ms
constexpr double stimulus_factor = 0.95;
// Factors of the amplitude. Each trial needs a reference solution of its own, so the search is coarse.
constexpr double climbing_stride = 1.6;
constexpr double closeness = 1.12;

using Status = search::Outcome::Status;

/// Through the first pulse of a stimulus, and just after it. It is not run if the model itself cannot take that pulse.
Status status_under(const Study& study, const Domain& domain, const Stimulus& stimulus, const Scheme& scheme,
                    double dt) {
  try {
    const std::vector<Scenario> only{
        {"", std::make_shared<Study>(under_brief_stimulus(study, domain, stimulus, HUGE_VAL))}};
    const StepperOracle oracle(only, spectra_of(only, {&scheme, 1}), scheme);
    search::Trial trial{.dt = dt};
    // Windows cover the stiffest moment only, and so vouch for no step beyond its limit.
    if (dt <= oracle.facts(0).linear_limit) trial.extent = search::Extent::Windows;
    if (oracle.cost(trial) > search::Policy().long_run) return Status::NotRun;
    for (const search::Phase phase : {search::Phase::OnOnset, search::Phase::AsGiven}) {
      trial.phase = phase;
      if (oracle.run(trial, nullptr).status == Status::Failed) return Status::Failed;
    }
    return Status::Passed;
  } catch (const SolverError&) {
    return Status::NotRun;
  }
}

double fastest_rate_on(const Study& study, const char* shape, std::size_t dimension) {
  // The fastest mode of a regular grid is that of a few cells, its corners included.
  const double dx = study.space().spacing();
  std::string description = fmt::format("{}:{}", shape, 6 * dx);
  for (std::size_t axis = 1; axis < dimension; ++axis) description += fmt::format("x{}", 6 * dx);
  return FiniteElements(load_mesh(description, std::nullopt, dx), study.domain.diffusivity, study.domain.mass)
      .fastest_mode(1)
      .damping;
}

}  // namespace

std::optional<StimulusLimit> largest_stimulus(const Study& study, const Scheme& scheme, double dt) {
  if (!study.threshold || !study.trajectory.fires || study.model().potential_is_computed) return std::nullopt;
  const bool is_cell = study.space().dimension() == 0;
  const Domain domain = short_tissue(study, cable_widths);
  const double scale = usual_stimulus_scale(study);
  Stimulus stimulus{Stimulus::Source::Applied, study.stimulus.amplitude, Stimulus().start, study.stimulus.duration,
                    study.stimulus.shape};
  if (!study.settings.gives_amplitude())
    stimulus = {Stimulus::Source::Applied, 50 * scale, Stimulus().start, 2, Shape::Pulse};
  if (stimulus.amplitude == 0) return std::nullopt;
  // Half the cable, so that no current is drawn from the end under the stimulus: the hardest case.
  if (!is_cell) stimulus.region = Region::box({}, {domain.length / 2, 0, 0});

  const double given = stimulus.amplitude;
  const auto status_at = [&](double factor) {
    Stimulus stronger = stimulus;
    stronger.amplitude = factor * given;
    return status_under(study, domain, stronger, scheme, dt);
  };
  // The step is safe, so the given amplitude holds. Two factors are tried at a time, whatever the thread count.
  const double most = std::max(1.0, strongest * std::abs(scale / given));
  double holds = 1;
  double fails = HUGE_VAL;
  bool is_limit = false;
  while (holds < most && fails > closeness * holds) {
    const double stride = fails == HUGE_VAL ? climbing_stride : std::cbrt(fails / holds);
    const std::array factors{std::min(most, holds * stride), std::min(most, holds * stride * stride)};
    std::array<Status, 2> statuses{};
    parallel_jobs(2, study.threads(), [&](std::size_t k) { statuses[k] = status_at(factors[k]); });
    for (std::size_t k = 0; k < 2 && factors[k] < fails; ++k) {
      if (statuses[k] == Status::Passed) {
        holds = factors[k];
      } else {
        fails = factors[k];
        is_limit = statuses[k] == Status::Failed;
      }
    }
  }
  stimulus.amplitude =
      std::copysign(rounded_down(std::max(1.0, (is_limit ? stimulus_factor : 1) * holds) * std::abs(given), 3), given);
  return StimulusLimit{stimulus, is_limit};
}

std::optional<HigherDimensions> higher_dimensions(const Study& study, const Scheme& scheme, const Analysis& analysis) {
  if (!scheme.explicit_diffusion || study.domain.tissue != Tissue::Cable) return std::nullopt;
  const double safe = analysis.schemes[0].safe.dt;
  const double reach = search::Policy().linear_factor * diffusion_limit(scheme).value_or(HUGE_VAL);
  const auto limit = [&](double rate) {
    return std::min(safe, rounded_down(reach / (rate + analysis.largest_conductance), 4));
  };
  const HigherDimensions limits{limit(fastest_rate_on(study, "rectangle", 2)), limit(fastest_rate_on(study, "box", 3))};
  return limits.slab < safe ? std::optional(limits) : std::nullopt;
}

}  // namespace dtcrit
