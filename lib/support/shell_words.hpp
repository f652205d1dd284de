#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace dtcrit {

/// Splits a command as a shell would, by its quotes and backslashes, and expands nothing. Throws InputError for an open
/// quote, and for a pipe, a redirection or the like, which only a shell could carry out.
std::vector<std::string> shell_words(std::string_view command);

/// The word as a shell would take it back.
std::string shell_quoted(const std::string& word);

}  // namespace dtcrit
