#pragma once

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

/// Advances the cells of one block, from a time and by so long.
using AdvanceCells = std::function<void(const Step& step, Block& block, double time, double dt)>;

/// Gives a scheme the step function and the flags of a splitting: the cells, then diffusion, and for a splitting theta
/// below 1 the cells again. `cells` names how they are advanced, for the description.
void set_splitting(Scheme& scheme, const std::string& cells, ImplicitDiffusion diffusion,
                   const SplittingOptions& options, AdvanceCells advance_cells);

}  // namespace dtcrit
