#pragma once

#include <optional>
#include <string_view>

#include "lib/model/unit.hpp"

namespace dtcrit::mmt {

/// Reads a unit such as "mS/cm^2" or "s (0.001)". Gives nothing for one that it does not know.
std::optional<Unit> parse_unit(std::string_view text);

}  // namespace dtcrit::mmt
