#pragma once

#include <iosfwd>
#include <mutex>
#include <string>
#include <vector>

namespace dtcrit {

/// The lines at the foot of a terminal that show work in progress, and leave no trace. Threads may use it at once.
class StatusArea {
 public:
  /// `rows` is the terminal's height. The cursor cannot go back over more lines than that.
  StatusArea(std::ostream& terminal, std::size_t rows) : terminal_(terminal), rows_(rows) {}
  StatusArea(const StatusArea&) = delete;
  StatusArea& operator=(const StatusArea&) = delete;
  ~StatusArea() { clear(); }

  void show_table(const std::string& text);
  /// Below the table.
  void show_line(const std::string& line);
  /// Writes a line that stays, above the area.
  void insert(const std::string& line);
  void clear();

 private:
  void redraw(const std::string& above = "");

  std::ostream& terminal_;
  std::size_t rows_;
  std::mutex mutex_;
  std::vector<std::string> table_;
  std::string line_;
  std::size_t drawn_ = 0;  ///< how many lines the cursor is below the area's first
};

}  // namespace dtcrit
