#include "analysis/steps/situation_warnings.hpp"

#include <fmt/core.h>

#include <set>

#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

void warn_of_blocked_waves(const Study& study, std::span<const Situation> situations,
                           std::vector<std::string>& warnings) {
  for (const Situation& situation : situations) {
    const Study& other = *situation.study;
    if (study.trajectory.propagates && situation.kind == Situation::Kind::Solved && other.space().dimension() == 1 &&
        other.trajectory.fires && !other.trajectory.propagates && !study.self_firing && other.start == study.start) {
      warnings.push_back(fmt::format(
          "conduction is marginal on this grid: even the accurate solution has no wave in the situation '{}'. No step "
          "mends that; it takes a finer spacing or a larger diffusivity",
          situation.name));
      return;
    }
  }
}

void warn_of_poles(const Study& study, std::span<const Situation> situations, const std::optional<WaitingCell>& waiting,
                   std::vector<std::string>& warnings) {
  std::vector<std::vector<Pole>> poles(situations.size());
  parallel_jobs(poles.size(), study.threads(), [&](std::size_t k) {
    if (k == 0 || situations[k].kind == Situation::Kind::Solved) poles[k] = find_poles(*situations[k].study);
  });
  std::set<std::size_t> named;
  for (const Pole& own : poles[0]) named.insert(own.state);
  const auto warn = [&](const std::string& where, const std::vector<Pole>& found) {
    for (const Pole& pole : found) {
      if (named.insert(pole.state).second) warnings.push_back(where + ", " + describe(study.model(), pole));
    }
  };
  if (waiting) warn("in tissue that rests until a wave comes", waiting->poles);
  for (std::size_t k = 1; k < poles.size(); ++k)
    warn(fmt::format("in the situation '{}'", situations[k].name), poles[k]);
}

}  // namespace

std::vector<std::string> faults_of_the_model(const Study& study, std::span<const Situation> situations,
                                             const std::optional<WaitingCell>& waiting) {
  std::vector<std::string> warnings;
  warn_of_blocked_waves(study, situations, warnings);
  warn_of_poles(study, situations, waiting, warnings);
  return warnings;
}

}  // namespace dtcrit
