#include "lib/support/shell_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

/// Returns where the quote that opens at `at` closes.
std::size_t append_quoted(std::string_view command, std::size_t at, std::string& word) {
  const char quote = command[at];
  for (++at; at < command.size(); ++at) {
    if (command[at] == quote) return at;
    if (quote == '"' && command[at] == '\\' && at + 1 < command.size() && is_one_of(command[at + 1], "\"\\$`")) ++at;
    word += command[at];
  }
  throw InputError(fmt::format("the quote {} is never closed", quote));
}

}  // namespace

std::vector<std::string> shell_words(std::string_view command) {
  std::vector<std::string> found;
  bool is_between_words = true;
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char c = command[at];
    if (command.substr(at).starts_with("\\\n")) {
      ++at;
      continue;
    }
    if (is_one_of(c, " \t\r\n")) {
      is_between_words = true;
      continue;
    }
    if (is_one_of(c, "|&;<>"))
      throw InputError(fmt::format("'{}' needs a shell, and none is used; put the command in a script", c));
    if (std::exchange(is_between_words, false)) found.emplace_back();
    if (is_one_of(c, "'\""))
      at = append_quoted(command, at, found.back());
    else
      found.back() += c == '\\' && at + 1 < command.size() ? command[++at] : c;
  }
  return found;
}

std::string shell_quoted(const std::string& word) {
  const bool is_plain = !word.empty() && std::ranges::all_of(word, [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || is_one_of(c, "-_./=,:%+");
  });
  return is_plain ? word : "'" + replace_all(word, "'", "'\\''") + "'";
}

}  // namespace dtcrit
