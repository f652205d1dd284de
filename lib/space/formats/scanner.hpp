#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "lib/space/space.hpp"

namespace dtcrit {

/// Reads words, numbers and raw bytes from a mesh file, and knows the line for messages.
class Scanner {
 public:
  Scanner(std::string content, std::string file) : content_(std::move(content)), file_(std::move(file)) {}

  bool at_end();
  std::string_view word();
  /// The rest of the line, whose end is consumed too.
  std::string_view line();
  double number();
  Point point() { return {number(), number(), number()}; }
  std::size_t integer();
  /// Refuses a count of items that the rest of the file could not hold, before memory is set aside for them.
  [[nodiscard]] std::size_t plausible(std::size_t count) const;
  void skip_past(std::string_view marker);

  template <class T>
  T raw() {
    if (content_.size() - position_ < sizeof(T)) fail_truncated();
    T value{};
    std::memcpy(&value, content_.data() + position_, sizeof(T));
    position_ += sizeof(T);
    return value;
  }

  std::string_view bytes(std::size_t count);
  /// The next word, which is not consumed. Empty at the end.
  [[nodiscard]] std::string_view peek();
  int signed_integer();
  /// A point of three values of a binary type.
  template <class T>
  Point raw_point() {
    return finite({static_cast<double>(raw<T>()), static_cast<double>(raw<T>()), static_cast<double>(raw<T>())});
  }

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] Point finite(const Point& point) const;
  [[noreturn]] void fail_truncated() const { fail("the file ends too early (is it truncated?)"); }

  std::string content_;
  std::string file_;
  std::size_t position_ = 0;
};

}  // namespace dtcrit
