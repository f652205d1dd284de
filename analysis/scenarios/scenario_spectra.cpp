#include "analysis/scenarios/scenario_spectra.hpp"

#include <algorithm>

#include "analysis/theory/large_changes.hpp"
#include "analysis/theory/theory.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/trajectory/trajectory.hpp"

namespace dtcrit {

namespace {

/// An error that gains 1% a step grows far beyond notice in so many steps, on either side of a moment.
constexpr double steps_each_side = 800;
/// Large steps go wrong within an upstroke or not at all, so their windows can have fewer.
constexpr double longest_side = 16;  // ms
constexpr double fewest_steps = 30;

/// The first few activations at each key site, and the last.
std::vector<double> upstroke_times(const Study& study) {
  std::vector<double> times;
  if (!study.threshold) return times;
  for (const std::size_t key : study.trajectory.key_sites) {
    const History& site = study.trajectory.sites[key];
    const auto activation_after = [&](double from) {
      return site.activation(study.model().potential, *study.threshold, from);
    };
    std::optional<double> time = activation_after(0);
    for (int beat = 0; time && beat < 3; ++beat, time = activation_after(*time)) times.push_back(*time);
    if (const auto last = activation_after(study.stimulus.last_onset())) times.push_back(*last);
  }
  return times;
}

}  // namespace

ScenarioSpectra::ScenarioSpectra(const Study& study, std::span<const Scheme> schemes)
    : study_(study),
      damping_(fastest_mode_for(study, schemes).damping),
      spectra_(study, with_kinds_for(schemes, damping_), 0),
      upstrokes_(upstroke_times(study)) {}

std::optional<Limit> ScenarioSpectra::jump_limit(const Scheme& scheme, double largest) const {
  if (scheme.exponential != Exponential::None) return std::nullopt;
  try {
    const Limit limit =
        LargeChanges(study_, spectra_, study_.trajectory.key_sites, damping_).bearing_jumps(scheme, {largest});
    return limit.dt < largest ? std::optional(limit) : std::nullopt;
  } catch (const SolverError&) {
    return std::nullopt;  // the prediction has warned of this, and the runs decide alone
  }
}

std::optional<Limit> ScenarioSpectra::theory(const Scheme& scheme) const {
  return theoretical_limit(study_, scheme, spectra_, damping_);
}

std::vector<Window> ScenarioSpectra::windows(const Scheme& scheme, double dt, std::optional<double> suspect) const {
  std::vector<double> moments = upstrokes_;
  moments.insert(moments.end(), {0, spectra_.extreme(kind_for(scheme, damping_)).place.time});
  if (suspect && *suspect < study_.end_time) moments.push_back(*suspect);
  std::sort(moments.begin(), moments.end());

  // A power of two, so that trials at similar steps start from the same frames.
  const double side = std::clamp(longest_side, fewest_steps * dt, steps_each_side * dt);
  const double lead = std::exp2(std::floor(std::log2(side)));
  std::vector<Window> windows;
  for (const double moment : moments) {
    const double begin = std::max(0.0, std::min(moment, study_.end_time - lead) - lead);
    if (!windows.empty() && begin <= windows.back().end)
      windows.back().end = moment + side;
    else
      windows.push_back({begin, moment + side});
  }
  return windows;
}

const Frame& ScenarioSpectra::frame_at(double time) const {
  return *frames_.get(time, [&] { return tissue_at(study_, time); });
}

SpectraOfScenarios spectra_of(std::span<const Scenario> scenarios, std::span<const Scheme> schemes) {
  SpectraOfScenarios spectra(scenarios.size());
  parallel_jobs(spectra.size(), scenarios.empty() ? 1 : scenarios[0].study->threads(), [&](std::size_t k) {
    if (scenarios[k].solved != Solved::ForRanges)
      spectra[k] = std::make_shared<ScenarioSpectra>(*scenarios[k].study, schemes);
  });
  return spectra;
}

}  // namespace dtcrit
