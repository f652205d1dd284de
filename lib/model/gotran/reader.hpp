#pragma once

#include "lib/model/source.hpp"

namespace dtcrit {

/// Reads a gotran or gotranx .ode file from decoded text. gotran runs such a file as Python; here it is only read,
/// so loops and markov_model() are refused by name.
ModelSource read_gotran(std::string_view text, const std::string& file);

}  // namespace dtcrit
