#pragma once

#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// The regions that MonoAlg3D's [extra_data] makes of a tissue of one library's cells. Empty if its function is not one
/// that MonoAlg3D ships for that library.
std::vector<CellRegion> regions_of_extra_data(KeyValues& values, const CellRegion& cells);

}  // namespace dtcrit
