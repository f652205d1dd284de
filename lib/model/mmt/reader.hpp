#pragma once

#include <string_view>

#include "lib/model/source.hpp"

namespace dtcrit {

/// Reads Myokit's .mmt format from decoded text. `file` names it in messages.
ModelSource read_mmt(std::string_view text, const std::string& file);

}  // namespace dtcrit
