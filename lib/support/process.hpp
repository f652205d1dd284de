#pragma once

#include <string>
#include <vector>

// POSIX has no header for it.
extern "C" char** environ;

namespace dtcrit {

/// Runs a program from PATH, with no shell and no input. If it is missing or fails, throws InputError with what it
/// printed, and names the Debian package that provides it.
void run_program(const std::vector<std::string>& arguments, const std::string& package);

}  // namespace dtcrit
