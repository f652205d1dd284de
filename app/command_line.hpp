#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace dtcrit {

class Host;

struct Streams {
  std::ostream& out;
  std::ostream& errors;
  bool shows_progress = false;
  Host* host = nullptr;  ///< if set, it takes the reports, warnings and progress
  std::size_t terminal_rows = 24;
};

/// Runs dtcrit with these arguments, and returns its exit status. Throws InputError and SolverError.
int run_command(const std::vector<std::string>& arguments, const Streams& streams);

/// The same, but any error is printed and becomes an exit status.
int run_command_line(const std::vector<std::string>& arguments, const Streams& streams);

}  // namespace dtcrit
