#pragma once

#include "lib/scheme/scheme.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// The first of the model's conserved sums that the scheme does not conserve, or null.
const Invariant* broken_invariant(const Study& study, const Scheme& scheme);

/// Warnings: of schemes that break a conserved sum, and of clamps that cut the true solution.
std::vector<std::string> doubts_of_methods(const Study& study, std::span<const Scheme> schemes);

}  // namespace dtcrit
