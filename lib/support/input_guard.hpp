#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace dtcrit {

/// While it lives, no file that has been read can be written, under any of its names. Files are read deep in the
/// readers and on any thread, so read_bytes() and write_file() themselves consult every living guard.
class InputGuard {
 public:
  InputGuard();
  InputGuard(const InputGuard&) = delete;
  InputGuard& operator=(const InputGuard&) = delete;
  ~InputGuard();

  /// Announces an output, so that a clash shows when the input is read, before the work. Throws InputError if the
  /// file is an input, or another output.
  void expect_output(const std::filesystem::path& path, const std::string& option);
  /// For the input that a command is meant to rewrite.
  void release(const std::filesystem::path& path);

  /// These throw InputError.
  static void note_input(const std::filesystem::path& path);
  static void require_no_input(const std::filesystem::path& path);

 private:
  std::set<std::filesystem::path> inputs_;
  std::vector<std::pair<std::filesystem::path, std::string>> outputs_;
};

}  // namespace dtcrit
