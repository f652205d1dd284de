#include "app/status_area.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

constexpr const char* erase_below = "\r\x1b[J";
// A line that the terminal folds would upset the count of lines.
constexpr const char* stop_folding = "\x1b[?7l";
constexpr const char* resume_folding = "\x1b[?7h";

}  // namespace

void StatusArea::show_table(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  table_.clear();
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    table_.push_back(text.substr(begin, end - begin));
  }
  table_.resize(std::min(table_.size(), std::max<std::size_t>(rows_, 2) - 2));
  redraw();
}

void StatusArea::show_line(const std::string& line) {
  const std::scoped_lock lock(mutex_);
  line_ = single_line(line);
  redraw();
}

void StatusArea::insert(const std::string& line) {
  const std::scoped_lock lock(mutex_);
  redraw(line + "\n");
}

void StatusArea::clear() {
  const std::scoped_lock lock(mutex_);
  if (table_.empty() && line_.empty()) return;
  table_.clear();
  line_.clear();
  redraw();
}

void StatusArea::redraw(const std::string& above) {
  std::string text = (drawn_ > 0 ? fmt::format("\x1b[{}A", drawn_) : "") + erase_below + above + stop_folding;
  for (const std::string& row : table_) text += row + "\n";
  terminal_ << text + line_ + resume_folding << std::flush;
  drawn_ = table_.size();
}

}  // namespace dtcrit
