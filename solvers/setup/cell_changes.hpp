#pragma once

#include "lib/model/source.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Applies a set-up's changes to a model. A name is matched as --set does, or else without regard to case and
/// underscores, as simulators spell the same constant in many ways. Throws InputError for one that the model lacks.
void apply_changes(const std::vector<CellChange>& changes, ModelSource& source);

}  // namespace dtcrit
