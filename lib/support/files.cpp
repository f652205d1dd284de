#include "lib/support/files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>

#include "dtcrit/errors.hpp"
#include "lib/support/input_guard.hpp"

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

}  // namespace

std::string last_error() { return std::generic_category().message(errno); }

std::string read_bytes(const fs::path& path, std::size_t max_bytes) {
  const Location where{path.string()};
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError(where, "is a folder, not a file");
  InputGuard::note_input(path);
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

TemporaryFolder::TemporaryFolder() {
  std::string pattern = fs::absolute(fs::temp_directory_path() / "dtcrit-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw OutputError({pattern}, "cannot be created: " + last_error());
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace dtcrit
