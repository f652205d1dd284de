#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dtcrit {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// The trimmed pieces between separators; empty pieces are kept.
std::vector<std::string> split(std::string_view text, char separator);
/// The pieces between runs of white space.
std::vector<std::string> words(std::string_view text);
std::string join(const std::vector<std::string>& pieces, std::string_view separator);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
/// Replaces control characters by spaces, so that users' text cannot drive a terminal or break a line.
std::string single_line(std::string_view text);

/// Reads a whole string as a decimal number, whatever the locale. "nan" and "inf" are not numbers;
/// a magnitude beyond double's range becomes infinity or zero.
std::optional<double> parse_number(std::string_view text);

/// "; did you mean 'a' or 'b'?" for the names nearest to a misspelt one, or nothing if none is near.
std::string suggestion(std::string_view misspelt, const std::vector<std::string>& names);

}  // namespace dtcrit
