#include "analysis/steps/search_bounds.hpp"

#include <algorithm>

#include "analysis/steps/confirmation_constants.hpp"

namespace dtcrit {

namespace {

/// An upstroke's rate rises and falls about linearly, so it lasts twice as long as its steepest rate would need.
double upstroke_duration(const Study& study) {
  const std::size_t potential = study.model().potential;
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  double steepest = 0;
  for (std::size_t k = 0; k < site.times.size(); ++k) steepest = std::max(steepest, std::abs(site.slope(k)[potential]));
  return steepest > 0 ? 2 * study.trajectory.ranges[potential].span() / steepest : HUGE_VAL;
}

}  // namespace

GroundLimit resolution_bound(const ProvingGrounds& grounds) {
  GroundLimit bound;
  bound.lower_to({grounds[0]->study().end_time / 10, Limit::Cause::EndTime}, 0);
  for (std::size_t k = 0; k < grounds.size(); ++k) {
    const Study& study = grounds[k]->study();
    for (const Stimulus& train : study.stimulus.trains()) {
      if (train.amplitude != 0)
        bound.lower_to({confirmation::stimulus_share * train.duration, Limit::Cause::Stimulus}, k);
    }
    if (study.trajectory.fires) bound.lower_to({upstroke_duration(study), Limit::Cause::Upstroke}, k);
  }
  return bound;
}

/// A patch need not hold the mesh's fastest mode, which grows even at rest beyond its limit. Nor need a patch's wave
/// meet that mode at its worst: a cluster of small elements can fire at once, as one cell does, with a conductance
/// that no travelling wave has.
double fastest_rate_on_mesh(const ProvingGrounds& grounds) {
  const Study& study = grounds[0]->study();
  double conductance = 0;
  for (const auto& ground : grounds) {
    if (!study.domain.mesh()->is_regular) conductance = std::max(conductance, ground->largest_conductance());
  }
  return study.space().fastest_mode(study.threads()).damping + conductance;
}

}  // namespace dtcrit
