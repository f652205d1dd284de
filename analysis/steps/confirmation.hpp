#pragma once

#include "analysis/steps/trials.hpp"

namespace dtcrit {

ProvingGrounds prepare_grounds(std::vector<Situation> situations, std::span<const Scheme> schemes);

struct Confirmation {
  SafeStep step;
  std::vector<std::string> warnings;
};

/// Finds the largest step that the scheme survives in every situation, and takes a margin off it. `guess` is the
/// prediction, which is where the search begins and, if it names the state that fails, gives the reason.
/// A step that the user has `asked` about is run too, if it would be called safe.
/// Throws SolverError if the scheme diverges at every step.
Confirmation confirm(const ProvingGrounds& grounds, const Scheme& scheme, const SafeStep& guess,
                     std::optional<double> asked = std::nullopt);

}  // namespace dtcrit
