#include "analysis/stiffness/explanation.hpp"

#include <algorithm>

namespace dtcrit {

Explanation explain(const Study& study, const Scheme& scheme, const Analysis& analysis, bool tries_cures) {
  if (study.settings.progress) study.settings.progress("following the modes");
  Explanation found{analysis.schemes.at(0), find_modes(study), climb_ladder(study, scheme), examine_health(study)};
  if (!study.source || found.modes.empty()) return found;

  std::vector<MatrixKind> kinds{{}};
  const Rung& first = found.ladder[0];
  if (first.dt && std::abs(first.mode.value / found.modes[0].eigenvalue.real() - 1) > 0.01)
    kinds.push_back(kind_for(scheme, scheme.explicit_diffusion ? analysis.fastest_mode.damping : 0));
  std::vector<std::vector<Sensitivity>> sensitivities = find_sensitivities(study, kinds);
  found.sensitivities = std::move(sensitivities[0]);
  if (kinds.size() > 1) found.sensitivities_of_scheme = std::move(sensitivities[1]);
  if (tries_cures && !study.settings.predict_only) found.cures = try_cures(study, scheme, analysis, found.ladder);
  return found;
}

Version version_of(const Study& study, std::vector<Mode> modes, const SchemeSteps& steps) {
  Version version{study.model().file, {},    constants_of(*study.source, study.settings.model),
                  std::move(modes),   steps, summarise_beat(study)};
  for (const State& state : study.model().states) version.states.push_back(state.name);
  return version;
}

std::vector<std::pair<const Mode*, const Mode*>> paired_modes(const Version& before, const Version& after) {
  std::vector<std::pair<const Mode*, const Mode*>> pairs;
  pairs.reserve(after.modes.size());
  for (const Mode& mode : after.modes) pairs.emplace_back(nullptr, &mode);
  std::vector<const Mode*> unpaired;
  for (const Mode& mode : before.modes) unpaired.push_back(&mode);
  // First by the leading state, and then by any that takes part.
  for (const bool by_leader : {true, false}) {
    std::erase_if(unpaired, [&](const Mode* old) {
      const auto match = std::ranges::find_if(pairs, [&](const auto& pair) {
        const auto is_its_leader = [&](std::size_t state) {
          return after.states[state] == before.states[old->place.state];
        };
        return pair.first == nullptr &&
               std::ranges::any_of(std::span(pair.second->states).first(by_leader ? 1 : pair.second->states.size()),
                                   is_its_leader);
      });
      if (match != pairs.end()) match->first = old;
      return match != pairs.end();
    });
  }
  for (const Mode* old : unpaired) pairs.emplace_back(old, nullptr);
  std::ranges::stable_sort(pairs, std::greater(), [](const auto& pair) {
    return std::max(pair.first != nullptr ? pair.first->rate() : 0, pair.second != nullptr ? pair.second->rate() : 0);
  });
  return pairs;
}

}  // namespace dtcrit
