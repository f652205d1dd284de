#include "lib/support/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <fstream>

#include "lib/support/error.hpp"

namespace dtcrit {
namespace {

namespace fs = std::filesystem;

void append_utf8(std::string& text, char32_t code) {
  const unsigned continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[continuations] | (code >> (6 * continuations)));
  for (unsigned i = continuations; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return static_cast<char32_t>(big_endian ? first << 8U | second : second << 8U | first);
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >= 0xD800 && code < 0xDC00 && at + 3 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code - 0xD800) << 10U) + (unit(at) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

bool is_utf8(std::string_view bytes) {
  int owed = 0;
  for (const char byte : bytes) {
    const auto c = static_cast<unsigned char>(byte);
    const bool continuation = (c & 0xC0U) == 0x80;
    if (continuation != (owed > 0) || c == 0xC0 || c == 0xC1 || c > 0xF4) return false;
    owed = continuation ? owed - 1 : c >= 0xF0 ? 3 : c >= 0xE0 ? 2 : c >= 0xC0 ? 1 : 0;
  }
  return owed == 0;
}

std::string to_utf8(std::string bytes) {
  if (bytes.size() >= 2) {
    if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return from_utf16(bytes, false);
    if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return from_utf16(bytes, true);
  }
  if (is_utf8(bytes)) return bytes;
  std::string text;
  for (const char byte : bytes) append_utf8(text, static_cast<unsigned char>(byte));
  return text;
}

/// Postpones Ctrl-C and the like, so that no temporary file is left behind.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t held;
    sigemptyset(&held);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXFSZ}) sigaddset(&held, signal);
    pthread_sigmask(SIG_BLOCK, &held, &previous_);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_{};
};

/// Writes and closes. Returns the cause of a failure, or nothing.
std::string write_and_close(int descriptor, std::string_view content, bool flush_to_disk) {
  if (descriptor < 0) return last_error();
  std::string failure;
  while (!content.empty() && failure.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written >= 0)
      content.remove_prefix(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      failure = last_error();
  }
  if (failure.empty() && flush_to_disk && fsync(descriptor) != 0) failure = last_error();
  if (close(descriptor) != 0 && failure.empty()) failure = last_error();
  return failure;
}

std::string replace_file(const fs::path& target, std::string_view content) {
  const HeldSignals held;
  const fs::path partial = target.parent_path() / fmt::format(".dtcrit-{}-{}.partial", getpid(), gettid());
  const int descriptor = open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (struct stat old{}; descriptor >= 0 && stat(target.c_str(), &old) == 0) fchmod(descriptor, old.st_mode);
  std::string failure = write_and_close(descriptor, content, true);
  if (failure.empty() && rename(partial.c_str(), target.c_str()) != 0) failure = last_error();
  if (!failure.empty() && descriptor >= 0) unlink(partial.c_str());
  return failure;
}

}  // namespace

std::string last_error() { return std::generic_category().message(errno); }

std::string read_bytes(const fs::path& path, std::size_t max_bytes) {
  const Location where{path.string()};
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError(where, "is a folder, not a file");
  std::ifstream in(path, std::ios::binary);
  if (!in) throw InputError(where, "cannot be read: " + last_error());
  const std::uintmax_t size = fs::is_regular_file(path, ignored) ? fs::file_size(path, ignored) : 0;
  std::string bytes;
  std::array<char, 65536> chunk{};
  if (size <= max_bytes) bytes.reserve(size);
  while (in && size <= max_bytes && bytes.size() <= max_bytes) {
    in.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), static_cast<std::size_t>(in.gcount()));
  }
  if (size > max_bytes || bytes.size() > max_bytes)
    throw InputError(where, fmt::format("is larger than the limit of {} MiB", max_bytes >> 20U));
  if (in.bad()) throw InputError(where, "cannot be read: " + last_error());
  return bytes;
}

std::optional<std::string> encoding_doubt(std::string_view bytes, const std::string& file) {
  const bool is_utf16 = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
                        bytes.substr(0, 2).find('\0') != std::string_view::npos;
  if (is_utf16 || is_utf8(bytes)) return std::nullopt;
  const auto* odd = std::ranges::find_if(bytes, [](unsigned char byte) { return byte >= 0x80; });
  return fmt::format(
      "{}:{}: the text is not UTF-8, and its code page cannot be told. It is read as Latin-1, so letters beyond ASCII "
      "in names and labels may be wrong; save it as UTF-8",
      file, 1 + std::count(bytes.begin(), odd, '\n'));
}

std::string decode_text(std::string bytes) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(byte_order_mark)) bytes.erase(0, byte_order_mark.size());
  std::string text = to_utf8(std::move(bytes));
  std::size_t kept = 0;
  for (std::size_t at = text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    if (text[at] == '\xC2' && text[at + 1] == '\xA0') text[++at] = ' ';  // a pasted no-break space
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
  return text;
}

void write_file(const fs::path& path, std::string_view content) {
  std::error_code ignored;
  // A device or a pipe cannot be replaced, and a link should keep pointing at the new content.
  const bool special = fs::exists(path, ignored) && !fs::is_regular_file(path, ignored);
  const std::string failure = special ? write_and_close(open(path.c_str(), O_WRONLY | O_CLOEXEC), content, false)
                                      : replace_file(fs::exists(path, ignored) ? fs::canonical(path) : path, content);
  if (!failure.empty()) throw InputError({path.string()}, "cannot be written: " + failure);
}

void require_writable(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError({path.string()}, "cannot be written: it is a folder");
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  if (access((fs::exists(path, ignored) ? path : folder / ".").c_str(), W_OK) != 0) {
    throw InputError({path.string()}, "cannot be written: " + last_error());
  }
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = (fs::temp_directory_path() / "dtcrit-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw InputError({pattern}, "cannot be created: " + last_error());
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace dtcrit
