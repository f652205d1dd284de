#include "analysis/steps/bearing.hpp"

#include <utility>

#include "analysis/steps/confirmation.hpp"

namespace dtcrit {

namespace {

constexpr double after_stimulus = 15;     // ms
constexpr double range_tolerance = 1e-4;  // of the accurate solution, which here only says what range is sound

/// The others would only cost eigenvalues: the hardest moment is under the stimulus.
void keep_key_sites(Trajectory& trajectory) {
  std::vector<History> kept;
  for (std::size_t& key : trajectory.key_sites) kept.push_back(trajectory.sites[std::exchange(key, kept.size())]);
  trajectory.sites = std::move(kept);
}

}  // namespace

Bearing bears(const Study& study, const Domain& domain, const Stimulus& stimulus, const Scheme& scheme, double dt,
              double latest_end) {
  try {
    const double end_time =
        std::min(latest_end, stimulus.start + stimulus.duration + std::max(after_stimulus, 20 * dt));
    auto own = std::make_shared<Study>(derive_study(study, domain, stimulus, end_time, study.start, range_tolerance));
    keep_key_sites(own->trajectory);
    widen_ranges(own->trajectory, study.trajectory);
    own->trajectory.fires = false;  // so brief a run need carry no wave
    const ProvingGrounds grounds = prepare_grounds({{"", own}}, {&scheme, 1});
    Trials trials(grounds, scheme, std::nullopt);
    for (const Phase phase : {Phase::OnOnset, Phase::AsGiven}) {
      if (const auto setback = trials.attempt(dt, phase))
        return setback->outcome.failure ? Bearing::Fails : Bearing::Unknown;
    }
    return Bearing::Holds;
  } catch (const SolverError&) {
    return Bearing::Unknown;
  }
}

}  // namespace dtcrit
