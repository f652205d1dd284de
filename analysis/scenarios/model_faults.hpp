#pragma once

#include "analysis/scenarios/scenario.hpp"
#include "analysis/scenarios/waiting_cell.hpp"

namespace dtcrit {

/// Throws SolverError if a gate with a negative time constant runs away in the reference solution. A run that follows
/// it there would be called intact.
void refuse_runaway_gates(const Study& study);

/// What the reference solutions of the scenarios, and of a cell that waits for the wave, show that no step mends.
/// What the study's own warnings say is not said again.
std::vector<std::string> faults_of_the_model(const Study& study, std::span<const Scenario> scenarios,
                                             const std::optional<WaitingCell>& waiting);

}  // namespace dtcrit
