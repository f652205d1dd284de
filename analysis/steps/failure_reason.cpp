#include "analysis/steps/failure_reason.hpp"

#include <algorithm>

#include "analysis/search/policy.hpp"

namespace dtcrit {

namespace {

/// The potential there is that of the reference solution, at the nearest site.
Place place_of_failure(const Scenario& scenario, const Failure& failure) {
  const Study& study = *scenario.study;
  if (scenario.solved == Solved::ForRanges) return {failure.state, failure.time, failure.position[0], NAN};
  const double position =
      study.domain.mesh() == nullptr ? failure.position[0] : study.stimulus.region.distance_outside(failure.position);
  const History& site = *std::ranges::min_element(
      study.trajectory.sites, {}, [&](const History& other) { return std::abs(other.position - position); });
  return {failure.state, failure.time, position, site.state_at(failure.time)[study.model().potential]};
}

}  // namespace

Limit reason_for(const Failure& failure, double dt, const Scenario& scenario, const std::optional<Limit>& theory,
                 const Limit& predicted) {
  using Cause = Limit::Cause;
  using Kind = Failure::Kind;
  const Study& study = *scenario.study;
  const bool is_potential = failure.state == study.model().potential;
  const bool is_own_model = study.parts.empty() || failure.part == 0;
  Limit limit{0, Cause::Mode, place_of_failure(scenario, failure)};
  const bool has_own_reason =
      predicted.cause == Cause::RateFlip || predicted.cause == Cause::Exchange || predicted.cause == Cause::Depletion;
  if (failure.kind == Kind::NoWave || failure.kind == Kind::LostSpikes)
    limit.cause = Cause::WaveDies;
  else if (failure.kind == Kind::Drift)
    limit.cause = Cause::Drift;
  else if (failure.kind == Kind::Unconverged)
    limit.cause = Cause::Unconverged;
  else if (is_own_model && has_own_reason && predicted.place.state == failure.state)
    limit.cause = predicted.cause;
  else if (theory && theory->cause == Cause::Diffusion && dt > search::Policy().agreement * theory->dt)
    limit.cause = Cause::Diffusion;
  else if (theory && !is_potential && theory->place.state == failure.state && dt > theory->dt)
    limit.cause = Cause::Mode;
  else if (failure.kind == Kind::OutOfRange)
    limit.cause = Cause::Overshoot;
  else if (failure.kind != Kind::Unbounded)
    limit.cause = Cause::Oscillation;
  return limit;
}

}  // namespace dtcrit
