#include "analysis/steps/proving_ground.hpp"

#include <algorithm>

#include "analysis/steps/large_changes.hpp"
#include "analysis/steps/theory.hpp"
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

ProvingGround::ProvingGround(Situation situation, std::span<const Scheme> schemes)
    : situation_(std::move(situation)),
      damping_(fastest_mode_for(study(), schemes).damping),
      spectra_(study(), with_kinds_for(schemes, damping_), 0),
      upstrokes_(upstroke_times(study())) {}

std::optional<Limit> ProvingGround::jump_limit(const Scheme& scheme, double largest) const {
  if (scheme.exponential != Exponential::None) return std::nullopt;
  try {
    const Limit limit =
        LargeChanges(study(), spectra_, study().trajectory.key_sites, damping_).bearing_jumps(scheme, {largest});
    return limit.dt < largest ? std::optional(limit) : std::nullopt;
  } catch (const SolverError&) {
    return std::nullopt;  // the prediction has warned of this, and the runs decide alone
  }
}

std::optional<Limit> ProvingGround::theory(const Scheme& scheme) const {
  return theoretical_limit(study(), scheme, spectra_, damping_);
}

std::vector<TrialRun> ProvingGround::windows(const Scheme& scheme, double dt, std::optional<double> suspect) const {
  std::vector<double> moments = upstrokes_;
  moments.insert(moments.end(), {0, spectra_.extreme(kind_for(scheme, damping_)).place.time});
  if (suspect && *suspect < study().end_time) moments.push_back(*suspect);
  std::sort(moments.begin(), moments.end());

  // A power of two, so that trials at similar steps start from the same frames.
  const double side = std::clamp(longest_side, fewest_steps * dt, steps_each_side * dt);
  const double lead = std::exp2(std::floor(std::log2(side)));
  std::vector<TrialRun> runs;
  for (const double moment : moments) {
    const double until = moment + side;
    const double begin = std::max(0.0, std::min(moment, study().end_time - lead) - lead);
    if (!runs.empty() && begin <= runs.back().until) {
      runs.back().until = until;
    } else {
      const Frame* from = begin == 0 ? nullptr : frames_.get(begin, [&] { return tissue_at(study(), begin); }).get();
      runs.push_back({.dt = dt, .from = from, .until = until});
    }
  }
  return runs;
}

}  // namespace dtcrit
