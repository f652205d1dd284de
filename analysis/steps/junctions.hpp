#pragma once

#include "analysis/steps/safe_step.hpp"
#include "analysis/steps/situation.hpp"
#include "solvers/setup/prepared_setup.hpp"

namespace dtcrit {

/// A strand across each junction in each direction, and then the whole tissue.
std::vector<Situation> junction_situations(const PreparedSetup& setup);

/// Runs them at the step, and lowers it if one fails. The whole tissue is run only if that is quick,
/// and so is a smaller step that the user has `asked` about.
void confirm_at_junctions(const std::vector<Situation>& junctions, const Scheme& scheme, SafeStep& step,
                          std::vector<std::string>& warnings, std::optional<double> asked);

}  // namespace dtcrit
