#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "lib/kernel/cell.hpp"
#include "lib/support/files.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit::test {

/// The message of the InputError that an action throws, or "nothing was refused".
std::string refusal(const std::function<void()>& action);

testing::AssertionResult contains(const std::string& text, const std::string& part);

/// A Myokit model with time in ms and one component c, from its initial values and its equations.
std::string mmt(const std::string& initial_values, const std::string& equations);
/// An excitable cell with one more state, x, which starts at 1. It acts on the others only through `closing`.
std::string excitable_cell_with(const std::string& equations, const std::string& start = "",
                                const std::string& closing = "-h / 150");
Cell cell_of(const std::string& mmt_text, const ModelOptions& options = {});

/// Options as on the command line: "--dx 0.05 --tissue cell".
Settings settings_of(const std::string& options);
Study study_of(const std::string& builtin, const std::string& options = "");
Study study_of_text(const std::string& mmt_text, const std::string& options);

/// A sample file of the project's, which also seeds a fuzzer.
std::string sample(const std::string& name);

/// The path of a file in the tests' data folder.
std::string data_file(const std::string& name);

class Folder {
 public:
  [[nodiscard]] std::string path(const std::string& name) const { return (folder_.path() / name).string(); }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& content) const;
  [[nodiscard]] std::string read(const std::string& name) const { return read_bytes(path(name)); }

 private:
  TemporaryFolder folder_;
};

struct Result {
  int status;
  std::string out;
  std::string errors;

  /// From JSON output, by a JSON pointer such as "/schemes/0/dt_safe".
  [[nodiscard]] double number(const std::string& pointer) const;
  [[nodiscard]] std::string text(const std::string& pointer) const;
};

/// Runs dtcrit in this process. `more` holds the arguments that may contain spaces.
Result run(const std::string& arguments, const std::vector<std::string>& more = {});

}  // namespace dtcrit::test
