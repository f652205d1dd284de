#pragma once

#include "lib/model/source.hpp"

namespace dtcrit {

/// Reads openCARP's EasyML from decoded text. Time is in ms, and dV/dt is -Iion. Each state is marked as
/// exponential or not, as its method makes it in openCARP.
ModelSource read_easyml(std::string_view text, const std::string& file);

}  // namespace dtcrit
