#include "analysis/scenarios/model_faults.hpp"

#include <fmt/format.h>

#include <set>

#include "lib/support/parallel.hpp"
#include "solvers/trajectory/gate_faults.hpp"

namespace dtcrit {

namespace {

void warn_of_blocked_waves(const Study& study, std::span<const Scenario> scenarios,
                           std::vector<std::string>& warnings) {
  for (const Scenario& scenario : scenarios) {
    const Study& other = *scenario.study;
    if (study.trajectory.propagates && scenario.solved == Solved::Everywhere && scenario.passing.wave_share > 0 &&
        other.space().dimension() == 1 && other.trajectory.fires && !other.trajectory.propagates &&
        !study.self_firing && other.start == study.start) {
      warnings.push_back(fmt::format(
          "conduction is marginal on this grid: even the reference solution has no wave in the scenario '{}'. No step "
          "mends that; it takes a finer spacing or a larger diffusivity",
          scenario.name));
      return;
    }
  }
}

void warn_of_poles(const Study& study, std::span<const Scenario> scenarios, const std::optional<WaitingCell>& waiting,
                   std::vector<std::string>& warnings) {
  std::vector<std::vector<Pole>> poles(scenarios.size());
  parallel_jobs(poles.size(), study.threads(), [&](std::size_t k) {
    if (k == 0 || (scenarios[k].solved == Solved::Everywhere && scenarios[k].use == search::Use::Required))
      poles[k] = find_poles(*scenarios[k].study);
  });
  std::set<std::size_t> named;
  for (const Pole& own : poles[0]) named.insert(own.state);
  const auto warn = [&](const std::string& where, const std::vector<Pole>& found) {
    for (const Pole& pole : found) {
      if (named.insert(pole.state).second) warnings.push_back(where + ", " + describe(study.model(), pole));
    }
  };
  if (waiting) warn("in tissue that rests until a wave comes", waiting->poles);
  for (std::size_t k = 1; k < poles.size(); ++k) warn(fmt::format("in the scenario '{}'", scenarios[k].name), poles[k]);
}

}  // namespace

void refuse_runaway_gates(const Study& study) {
  for (const NegativeTimeConstant& fault : find_negative_time_constants(study)) {
    if (fault.runaway)
      throw SolverError(fmt::format("{}: no step is safe: {}", study.model().file, describe(study.model(), fault)));
  }
}

std::vector<std::string> faults_of_the_model(const Study& study, std::span<const Scenario> scenarios,
                                             const std::optional<WaitingCell>& waiting) {
  std::vector<std::string> warnings;
  warn_of_blocked_waves(study, scenarios, warnings);
  warn_of_poles(study, scenarios, waiting, warnings);
  return warnings;
}

}  // namespace dtcrit
