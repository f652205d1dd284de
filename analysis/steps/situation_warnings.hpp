#pragma once

#include "analysis/steps/situation.hpp"
#include "analysis/steps/waiting_cell.hpp"

namespace dtcrit {

/// What the accurate solutions of the situations, and of a cell that waits for the wave, show that no step mends.
/// What the study's own warnings say is not said again.
std::vector<std::string> faults_of_the_model(const Study& study, std::span<const Situation> situations,
                                             const std::optional<WaitingCell>& waiting);

}  // namespace dtcrit
