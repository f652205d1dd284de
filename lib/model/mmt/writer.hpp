#pragma once

#include "lib/model/source.hpp"

namespace dtcrit {

/// A variable's equation in Myokit's syntax and the file's units, as it would stand in its component. Empty if that
/// would take over a thousand characters.
std::optional<std::string> equation_text(const ModelSource& source, std::size_t variable);

}  // namespace dtcrit
