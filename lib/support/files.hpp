#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/support/limits.hpp"

namespace dtcrit {

/// The cause of the system call that has just failed.
std::string last_error();

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes = limits::text_file_bytes);

/// UTF-8 with "\n" line ends, from UTF-8 or UTF-16 (with or without a byte-order mark) or Latin-1.
std::string decode_text(std::string bytes);

/// A warning if the bytes are in some legacy code page, which cannot be told from the others.
std::optional<std::string> encoding_doubt(std::string_view bytes, const std::string& file);

inline std::string read_text(const std::filesystem::path& path, std::size_t max_bytes = limits::text_file_bytes) {
  return decode_text(read_bytes(path, max_bytes));
}

/// Writes the file whole or not at all: an interrupt or a full disk leaves what was there.
void write_file(const std::filesystem::path& path, std::string_view content);

/// The same for files that belong together: none is replaced before all have been written.
void write_files(const std::vector<std::filesystem::path>& paths,
                 const std::function<std::string(std::size_t)>& content_of);

/// Refuses a path that write_file() could not create, so that a long run need not find out at its end.
void require_writable(const std::filesystem::path& path);

/// A private folder that is removed with its contents.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  /// Absolute.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace dtcrit
