#pragma once

#include <string>
#include <vector>

/// Plain text for a terminal, in which nothing is cut and no line is too long.
namespace dtcrit {

inline constexpr std::size_t text_width = 100;

/// A table's headings and rows as people see them, with each text escaped.
struct ShownTable {
  std::vector<std::vector<std::string>> lines;
  std::vector<bool> numeric;  ///< for each column
};

/// A paragraph that starts with four spaces is something to paste, and stays in one piece.
std::string wrapped(const std::string& paragraph);

/// Long texts go on in the lines below. If that is not enough, the later columns make a table of their own.
std::string plain_table(const ShownTable& table);

}  // namespace dtcrit
