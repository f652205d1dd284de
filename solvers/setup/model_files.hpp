#pragma once

#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Follows --model NAME=FILE and --model NAME:TYPE=FILE. What the set-up asks of those cells, such as their type, is
/// kept where it can be, and otherwise becomes an assumption or a question. Throws InputError.
void give_model_files(const std::vector<std::string>& given, Setup& setup);

}  // namespace dtcrit
