#include "analysis/steps/comb.hpp"

#include <algorithm>

#include "analysis/steps/confirmation_constants.hpp"
#include "analysis/steps/search_bounds.hpp"

namespace dtcrit {

namespace {

using namespace confirmation;

constexpr double finest_stride = 1.01;
/// At steps as large as those that ring, the wave crosses a short cable in so many.
constexpr double steps_after_stimulus = 60;
constexpr std::size_t teeth_per_shifted_run = 3;

BriefRun tooth(const ProvingGrounds& grounds, std::size_t ground, double dt, Phase phase) {
  const Stimulus& stimulus = grounds[ground]->study().stimulus;
  return {ground, dt, phase, stimulus.start + stimulus.duration + steps_after_stimulus * dt};
}

/// Each step is run as given in one situation. The shifted runs go round all the situations.
std::vector<BriefRun> comb_with_stride(const ProvingGrounds& grounds, std::span<const std::size_t> solved,
                                       std::size_t as_given, const Range& steps, double stride) {
  std::vector<BriefRun> runs;
  const auto teeth = static_cast<std::size_t>(std::ceil(std::log(steps.high / steps.low) / std::log(stride)));
  for (std::size_t k = 0; k < teeth; ++k) {
    const double dt = steps.low * std::pow(stride, static_cast<double>(k));
    runs.push_back(tooth(grounds, as_given, dt, Phase::AsGiven));
    if (k % teeth_per_shifted_run != 0) continue;
    const std::size_t turn = k / teeth_per_shifted_run;
    runs.push_back(tooth(grounds, solved[turn % solved.size()], dt, shifted_phase(turn)));
  }
  return runs;
}

double seconds_of(std::span<const BriefRun> runs, const ProvingGrounds& grounds, const Scheme& scheme) {
  double seconds = 0;
  for (const BriefRun& run : runs) {
    const Study& study = grounds[run.ground]->study();
    seconds += nominal_step_seconds(study, scheme) * std::min(run.until, study.end_time) / run.dt;
  }
  return seconds;
}

}  // namespace

std::vector<BriefRun> comb(const ProvingGrounds& grounds, const Scheme& scheme, const Range& steps,
                           std::size_t binding) {
  if (steps.low < combed_share * resolution_bound(grounds).limit.dt) return {};
  std::vector<std::size_t> solved;
  for (std::size_t k = 0; k < grounds.size(); ++k) {
    if (grounds[k]->situation().kind == Situation::Kind::Solved) solved.push_back(k);
  }
  if (solved.empty()) return {};
  const std::size_t as_given = std::ranges::count(solved, binding) > 0 ? binding : solved.front();
  std::vector<BriefRun> finest = comb_with_stride(grounds, solved, as_given, steps, finest_stride);
  const double excess = seconds_of(finest, grounds, scheme) / comb_seconds;
  if (excess <= 1) return finest;
  return comb_with_stride(grounds, solved, as_given, steps, std::pow(finest_stride, excess));
}

}  // namespace dtcrit
