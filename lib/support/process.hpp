#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dtcrit {

/// Runs a program from PATH in a folder, with no shell and no input. If it is missing or fails, throws
/// InputError with what it printed, and names the Debian package that provides it.
void run_program(const std::vector<std::string>& arguments, const std::filesystem::path& folder,
                 const std::string& package);

}  // namespace dtcrit
