#pragma once

#include <mutex>
#include <set>
#include <string>
#include <string_view>

namespace dtcrit {

/// Which options were given, and which were read by code that acts on them. An option counts as ignored until such code
/// says otherwise, so a forgotten one draws a warning. Threads may use it at once.
class OptionUse {
 public:
  void give(std::string_view name);
  /// `names` are words, without dashes before them.
  void read(std::string_view names);

  [[nodiscard]] bool was_given(std::string_view name) const;
  [[nodiscard]] bool was_read(std::string_view name) const;

 private:
  mutable std::mutex mutex_;
  std::set<std::string, std::less<>> given_, read_;
};

/// A warning that an option changed nothing, with the reason if it has a usual one.
std::string describe_ignored(std::string_view name);

}  // namespace dtcrit
