#pragma once

#include "analysis/theory/theory.hpp"

namespace dtcrit {

/// What limits a scheme in theory, once the modes of the rungs before have been dealt with.
struct Rung {
  Extreme mode;
  std::optional<double> dt{};  ///< dt_theory; empty if there is no limit
  /// Those that take part in the mode, its leader first. Empty if another method for them would not help, as for the
  /// potential.
  std::vector<std::size_t> states{};
};

/// From the scheme as it is, until the potential or diffusion sets the limit, or for eight rungs.
std::vector<Rung> climb_ladder(const Study& study, const Scheme& scheme);

/// The methods that deal with these rungs: Rush-Larsen for a gate, and else backward Euler. States that exchange
/// anything, or share a conserved sum, are one group.
std::vector<MethodChoice::Group> methods_for(const Study& study, std::span<const Rung> rungs);

}  // namespace dtcrit
