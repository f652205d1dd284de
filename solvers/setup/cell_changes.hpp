#pragma once

#include "lib/model/source.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Such as "GNa*0.5", "Ko=9" or "g_CaL-55%". Empty for any other text.
std::optional<CellChange> parse_change(const std::string& item);

/// Applies a set-up's changes to a model. A name is matched as --set does, or as openCARP spells it for a built-in
/// model, or else without regard to case and underscores. Throws InputError for one that the model lacks.
void apply_changes(const std::vector<CellChange>& changes, ModelSource& source);

/// A built-in model's name without its cell type. Any other name stays as it is.
std::string family_of(const std::string& model);

/// Also picks the built-in model of that type, if the region has one of a family with types. Returns whether it has.
bool set_cell_type(CellRegion& region, const std::string& type);

}  // namespace dtcrit
