#include "analysis/steps/step_reach.hpp"

#include <fmt/core.h>

#include "analysis/spectra/regions.hpp"
#include "analysis/steps/bearing.hpp"
#include "analysis/steps/confirmation_constants.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

constexpr double cable_widths = 12;  // of the front; short, as only the stimulus is in question
constexpr double strongest = 1000;   // mV/ms
constexpr double stimulus_margin = 0.95;
// Factors of the amplitude. Each trial needs an accurate solution of its own, so the search is coarse.
constexpr double climbing_stride = 1.6;
constexpr double closeness = 1.12;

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
  const Domain domain = is_cell ? study.domain : short_cable(study, cable_widths, study.domain.diffusivity.along);
  const double scale = usual_stimulus_scale(study);
  Stimulus stimulus{Stimulus::Source::Applied, study.stimulus.amplitude, Stimulus().start, study.stimulus.duration,
                    study.stimulus.shape};
  if (!study.settings.gives_stimulus())
    stimulus = {Stimulus::Source::Applied, 50 * scale, Stimulus().start, 2, Shape::Pulse};
  if (stimulus.amplitude == 0) return std::nullopt;
  // Half the cable, so that no current is drawn from the end under the stimulus: the hardest case.
  if (!is_cell) stimulus.region = Region::box({}, {domain.length / 2, 0, 0});

  const double given = stimulus.amplitude;
  const auto bearing_at = [&](double factor) {
    Stimulus stronger = stimulus;
    stronger.amplitude = factor * given;
    return bears(study, domain, stronger, scheme, dt);
  };
  // The step is safe, so the given amplitude holds. Two factors are tried at a time, whatever the thread count.
  const double most = std::max(1.0, strongest * std::abs(scale / given));
  double holds = 1;
  double fails = HUGE_VAL;
  bool is_limit = false;
  while (holds < most && fails > closeness * holds) {
    const double stride = fails == HUGE_VAL ? climbing_stride : std::cbrt(fails / holds);
    const std::array factors{std::min(most, holds * stride), std::min(most, holds * stride * stride)};
    std::array<Bearing, 2> bearings{};
    parallel_jobs(2, study.threads(), [&](std::size_t k) { bearings[k] = bearing_at(factors[k]); });
    for (std::size_t k = 0; k < 2 && factors[k] < fails; ++k) {
      if (bearings[k] == Bearing::Holds) {
        holds = factors[k];
      } else {
        fails = factors[k];
        is_limit = bearings[k] == Bearing::Fails;
      }
    }
  }
  stimulus.amplitude =
      std::copysign(rounded_down(std::max(1.0, (is_limit ? stimulus_margin : 1) * holds) * std::abs(given), 3), given);
  return StimulusLimit{stimulus, is_limit};
}

std::optional<HigherDimensions> higher_dimensions(const Study& study, const Scheme& scheme, const Analysis& analysis) {
  if (!scheme.explicit_diffusion || study.domain.tissue != Tissue::Cable) return std::nullopt;
  const double safe = analysis.schemes[0].safe.dt;
  const double reach = confirmation::sharp_margin * real_axis_limit(scheme).value_or(HUGE_VAL);
  const auto limit = [&](double rate) {
    return std::min(safe, rounded_down(reach / (rate + analysis.largest_conductance), 4));
  };
  const HigherDimensions limits{limit(fastest_rate_on(study, "rectangle", 2)), limit(fastest_rate_on(study, "box", 3))};
  return limits.slab < safe ? std::optional(limits) : std::nullopt;
}

}  // namespace dtcrit
