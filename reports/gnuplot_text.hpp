#pragma once

#include "reports/figure.hpp"

namespace dtcrit {

/// A string that gnuplot takes as text, and nothing else.
std::string gnuplot_string(std::string_view text);

/// The string, and after it the word that says whether it is marked up.
std::string gnuplot_label(const Label& label);

/// About how many characters wide it is set.
std::size_t printed_length(const Label& label);

/// Broken at spaces into at most six lines of that many characters. What is longer is shortened.
std::vector<std::string> lines_of(const std::string& text, std::size_t width);

/// Its end, which tells most of a state's or a file's name.
std::string shortened(const std::string& text, std::size_t most);

}  // namespace dtcrit
