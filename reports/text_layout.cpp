#include "reports/text_layout.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t column_gap = 2;
/// Text is not folded into a narrower column than this.
constexpr std::size_t narrowest_text = 24;

bool starts_a_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }

std::size_t display_width(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, starts_a_character));
}

/// How many bytes the first `width` characters take.
std::size_t bytes_of(std::string_view text, std::size_t width) {
  std::size_t bytes = 0;
  for (std::size_t seen = 0; bytes < text.size(); ++bytes) {
    if (starts_a_character(text[bytes]) && seen++ == width) break;
  }
  return bytes;
}

/// Breaks at spaces. A longer word, such as a path, is broken only if `breaks_words`.
std::vector<std::string> folded(std::string_view text, std::size_t width, bool breaks_words) {
  std::vector<std::string> lines;
  while (display_width(text) > width) {
    const std::size_t room = bytes_of(text, width);
    std::size_t end = text.rfind(' ', room);
    if (end == std::string_view::npos || end == 0) end = breaks_words ? room : text.find(' ', room);
    if (end == std::string_view::npos) break;
    lines.emplace_back(trim(text.substr(0, end)));
    text = trim(text.substr(end));
  }
  lines.emplace_back(text);
  return lines;
}

/// Some of a table's columns, side by side.
class Columns {
 public:
  Columns(const ShownTable& table, std::vector<std::size_t> chosen) : table_(table), chosen_(std::move(chosen)) {
    std::vector<std::size_t> with_folded_headings;
    std::vector<std::size_t> with_folded_text;
    for (const std::size_t c : chosen_) {
      std::size_t cell = 0;
      for (std::size_t r = 1; r < table.lines.size(); ++r) cell = std::max(cell, display_width(table.lines[r][c]));
      std::size_t word = 0;
      for (const std::string& own : words(table.lines[0][c])) word = std::max(word, display_width(own));
      widths_.push_back(std::max(cell, display_width(table.lines[0][c])));
      with_folded_headings.push_back(std::max(cell, word));
      with_folded_text.push_back(std::min(with_folded_headings.back(), narrowest_text));
    }
    narrow(with_folded_headings);
    narrow(with_folded_text);
  }

  [[nodiscard]] bool fits() const {
    return std::accumulate(widths_.begin(), widths_.end(), column_gap * widths_.size()) <= text_width;
  }

  [[nodiscard]] std::string text() const {
    std::string text;
    for (const std::vector<std::string>& row : table_.lines) text += row_text(row);
    return text;
  }

 private:
  /// The widest first, until they fit.
  void narrow(const std::vector<std::size_t>& least) {
    while (!fits()) {
      std::optional<std::size_t> widest;
      for (std::size_t k = 0; k < widths_.size(); ++k) {
        if (widths_[k] > least[k] && (!widest || widths_[k] > widths_[*widest])) widest = k;
      }
      if (!widest) return;
      --widths_[*widest];
    }
  }

  [[nodiscard]] std::string row_text(const std::vector<std::string>& row) const {
    std::vector<std::vector<std::string>> cells;
    std::size_t height = 0;
    for (std::size_t k = 0; k < chosen_.size(); ++k)
      height = std::max(height, cells.emplace_back(folded(row[chosen_[k]], widths_[k], true)).size());
    std::string text;
    for (std::size_t level = 0; level < height; ++level) {
      std::string line;
      for (std::size_t k = 0; k < cells.size(); ++k) {
        const std::string piece = level < cells[k].size() ? cells[k][level] : "";
        const std::string padding(widths_[k] - display_width(piece), ' ');
        line += std::string(column_gap, ' ') + (table_.numeric[chosen_[k]] ? padding + piece : piece + padding);
      }
      text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    }
    return text;
  }

  const ShownTable& table_;
  std::vector<std::size_t> chosen_;
  std::vector<std::size_t> widths_;
};

}  // namespace

std::string wrapped(const std::string& paragraph) {
  if (paragraph.starts_with("    ")) return paragraph + "\n";
  const std::string bullet = paragraph.starts_with("  - ") ? "  - " : "";
  const std::vector<std::string> lines = folded(paragraph.substr(bullet.size()), text_width - bullet.size(), false);
  return bullet + join(lines, "\n" + std::string(bullet.size(), ' ')) + "\n";
}

std::string plain_table(const ShownTable& table) {
  if (table.numeric.empty()) return "";
  std::vector<std::string> parts;
  std::vector<std::size_t> chosen{0};
  for (std::size_t c = 1; c < table.numeric.size(); ++c) {
    std::vector<std::size_t> more = chosen;
    more.push_back(c);
    if (chosen.size() > 1 && !Columns(table, more).fits()) {
      parts.push_back(Columns(table, chosen).text());
      more = {0, c};
    }
    chosen = more;
  }
  parts.push_back(Columns(table, chosen).text());
  return join(parts, "\n");
}

}  // namespace dtcrit
