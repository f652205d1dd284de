#pragma once

#include <string_view>

namespace dtcrit {

/// The text of a file that the build embedded, by its name without folders.
std::string_view embedded_text(std::string_view name);

}  // namespace dtcrit
