#pragma once

#include "lib/model/passes/inlining.hpp"

namespace dtcrit {

/// The state that is the membrane potential: the one named, else the one the file marks, else the one that
/// units, stimulus, name and structure point to. Asks the user, by InputError, rather than guess.
std::size_t find_potential(const ModelSource& source, InlinedModel& inlined, const std::string& named);

/// Swaps the potential with the first state.
void move_potential_first(Model& model);

}  // namespace dtcrit
