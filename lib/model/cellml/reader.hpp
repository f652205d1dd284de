#pragma once

#include <string_view>

#include "lib/model/source.hpp"

namespace dtcrit {

/// Reads CellML 1.0, 1.1 or 2.0 from decoded text. Imports are found relative to `file`.
ModelSource read_cellml(std::string_view text, const std::string& file);

}  // namespace dtcrit
