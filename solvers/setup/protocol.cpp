#include "solvers/setup/protocol.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"

namespace dtcrit {

namespace {

constexpr double default_period = 1000;

Region first_region(const Settings& settings, const Domain& domain) {
  if (settings.stimulus_region) return *settings.stimulus_region;
  if (domain.tissue != Tissue::Mesh || !settings.paper_preset) return default_region(domain);
  const auto [low, high] = domain.space->bounds();
  return {true, Region::box(low, high).centre, {0.125, 0, 0}, Shape::Cosine};
}

void require_a_node(const Stimulus& stimulus, const Domain& domain, std::string_view option) {
  const std::vector<double> weights = stimulus.weights(*domain.space);
  if (*std::max_element(weights.begin(), weights.end()) == 0)
    throw InputError(fmt::format("the stimulus region holds no node; check {}, --dx and the mesh's unit", option));
}

void add_train(const Settings& settings, Stimulus& stimulus) {
  if (!settings.beats && !settings.period) return;
  stimulus.period = settings.period.value_or(default_period);
  if (stimulus.period <= stimulus.duration)
    throw InputError(fmt::format("--period must be longer than the stimulus, {:g} ms", stimulus.duration));
  const double fitting = std::ceil((settings.end_time.value_or(default_period) - stimulus.start) / stimulus.period);
  stimulus.beats = settings.beats.value_or(static_cast<std::size_t>(std::clamp(fitting, 1.0, 1e6)));
}

void add_premature_beat(const Settings& settings, const Domain& domain, Stimulus& stimulus) {
  if (settings.s2_region && !settings.s2) throw InputError("--s2-region needs --s2");
  if (!settings.s2) return;
  if (settings.s2_region && domain.tissue == Tissue::Cell) throw InputError("--s2-region does not apply to one cell");
  Stimulus premature = stimulus.first_pulse();
  premature.start = stimulus.onsets().back() + *settings.s2;
  premature.region = settings.s2_region.value_or(stimulus.region);
  require_a_node(premature, domain, "--s2-region");
  stimulus.others.push_back(premature);
}

}  // namespace

Region default_region(const Domain& domain) {
  const Space& space = *domain.space;
  // A curved front loses more current, so a mesh needs a larger seed.
  const double radius =
      std::max((domain.mesh() != nullptr ? 6 : 4) * domain.front_width(), least_stimulus_intervals * space.spacing());
  return {true,
          space.position(space.nearest_node(space.bounds().first)),
          {std::min(radius, domain.length / 3), 0, 0},
          Shape::Pulse};
}

Stimulus requested_stimulus(const Settings& settings, const Domain& domain) {
  if (settings.stimulus_amplitude && settings.stimulus_current)
    throw InputError("give --stimulus-amplitude or --stimulus-current, not both");
  settings.read(
      "stimulus-amplitude stimulus-current stimulus-start stimulus-duration stimulus-shape beats period s2 s2-region");
  if (settings.stimulus_current) settings.read("chi cm");
  if (domain.tissue != Tissue::Cell) settings.read("stimulus-region");
  const double from_current =
      settings.stimulus_current.value_or(0) / (settings.surface_to_volume * settings.capacitance);
  Stimulus stimulus{Stimulus::Source::Applied,
                    settings.stimulus_gain * settings.stimulus_amplitude.value_or(from_current)};
  stimulus.start = settings.stimulus_start.value_or(stimulus.start);
  stimulus.duration = settings.stimulus_duration.value_or(stimulus.duration);
  stimulus.shape = settings.stimulus_shape.value_or(stimulus.shape);
  if (domain.tissue != Tissue::Cell) stimulus.region = first_region(settings, domain);
  require_a_node(stimulus, domain, "--stimulus-region");
  add_train(settings, stimulus);
  add_premature_beat(settings, domain, stimulus);
  for (Stimulus other : settings.other_stimuli) {
    other.amplitude *= settings.stimulus_gain;
    stimulus.others.push_back(other);
  }
  return stimulus;
}

void set_amplitude(Stimulus& stimulus, double amplitude) {
  for (Stimulus& other : stimulus.others) {
    if (other.amplitude == stimulus.amplitude) other.amplitude = amplitude;
  }
  stimulus.amplitude = amplitude;
}

double end_time_of(const Settings& settings, const Stimulus& stimulus) {
  return settings.end_time.value_or(stimulus.last_onset() - stimulus.start + default_period);
}

}  // namespace dtcrit
