#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace dtcrit {

struct Streams {
  std::ostream& out;
  std::ostream& errors;
  bool shows_progress = false;
};

/// Runs dtcrit with these arguments, and returns its exit status.
int run_command_line(const std::vector<std::string>& arguments, const Streams& streams);

}  // namespace dtcrit
