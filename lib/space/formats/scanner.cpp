#include "lib/space/formats/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

bool Scanner::at_end() {
  const std::size_t next = content_.find_first_not_of(" \t\r\n", position_);
  if (next != std::string::npos) position_ = next;
  return next == std::string::npos;
}

std::string_view Scanner::word() {
  if (at_end()) fail_truncated();
  const std::size_t start = position_++;
  while (position_ < content_.size() && !is_space(content_[position_])) ++position_;
  return std::string_view(content_).substr(start, position_ - start);
}

std::string_view Scanner::line() {
  const std::size_t start = position_;
  position_ = std::min(content_.find('\n', start), content_.size() - 1) + 1;
  return trim(std::string_view(content_).substr(start, position_ - start));
}

double Scanner::number() {
  const std::string_view text = word();
  const auto value = parse_number(text);
  if (!value || !std::isfinite(*value)) fail(fmt::format("'{}' is not a finite number", text.substr(0, 40)));
  return *value;
}

std::size_t Scanner::integer() {
  const std::string_view text = word();
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    fail(fmt::format("'{}' is not a whole number of 0 or more", text.substr(0, 40)));
  return value;
}

std::size_t Scanner::plausible(std::size_t count) const {
  if (count > content_.size() - position_)
    fail(fmt::format("the file is too short for the {} entries that it announces (is it truncated?)", count));
  return count;
}

void Scanner::skip_past(std::string_view marker) {
  const std::size_t found = content_.find(marker, position_);
  if (found == std::string::npos) fail(fmt::format("{} is missing (is the file truncated?)", marker.substr(0, 40)));
  position_ = found + marker.size();
}

void Scanner::fail(const std::string& cause) const {
  const auto last_read = content_.begin() + static_cast<std::ptrdiff_t>(position_ == 0 ? 0 : position_ - 1);
  throw InputError({file_, 1 + static_cast<std::size_t>(std::count(content_.begin(), last_read, '\n'))}, cause);
}

std::string_view Scanner::bytes(std::size_t count) {
  if (content_.size() - position_ < count) fail_truncated();
  position_ += count;
  return std::string_view(content_).substr(position_ - count, count);
}

std::string_view Scanner::peek() {
  const std::size_t start = position_;
  const std::string_view next = at_end() ? std::string_view() : word();
  position_ = start;
  return next;
}

int Scanner::signed_integer() {
  const double value = number();
  if (std::abs(value) > 2e9 || value != std::floor(value))
    fail(fmt::format("{:g} is not a whole number that a tag can be", value));
  return static_cast<int>(value);
}

Point Scanner::finite(const Point& point) const {
  if (!std::isfinite(point[0] + point[1] + point[2])) fail("a coordinate is not a finite number");
  return point;
}

}  // namespace dtcrit
