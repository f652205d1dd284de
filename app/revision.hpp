#pragma once

#include <string_view>

namespace dtcrit {

/// The commit that this program was built from, or nothing if its source was no git checkout.
std::string_view source_revision();

}  // namespace dtcrit
