#include "solvers/setup/files/key_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/model/infix/expression.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

bool is_one_of(const std::string& key, const std::vector<std::string>& patterns) {
  std::string shape;
  for (const char c : key) {
    if (!shape.ends_with('[') || c < '0' || c > '9') shape += c;
  }
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    return pattern.ends_with(".*") ? shape.starts_with(pattern.substr(0, pattern.size() - 1)) : shape == pattern;
  });
}

}  // namespace

void KeyValues::assign(const std::string& key, std::string value, std::size_t line) {
  entries_[key] = {std::move(value), line};
}

std::vector<std::string> KeyValues::keys_starting(const std::string& prefix) const {
  std::vector<std::string> keys;
  for (auto entry = entries_.lower_bound(prefix); entry != entries_.end() && entry->first.starts_with(prefix); ++entry)
    keys.push_back(entry->first);
  return keys;
}

void KeyValues::fail(const std::string& key, const std::string& cause) const {
  throw InputError(where(key), key + " " + cause);
}

std::string KeyValues::text(const std::string& key, const std::string& otherwise) {
  if (!has(key)) return otherwise;
  entries_[key].was_read = true;
  return entries_[key].value;
}

double KeyValues::number(const std::string& key, std::optional<double> otherwise) {
  if (!has(key) && otherwise) return *otherwise;
  if (!has(key)) fail(key, "is missing, and has no default");
  std::optional<double> value = parse_number(text(key));
  try {
    if (!value && numbers_ == Numbers::Expressions) value = infix::evaluate_constant(replace_all(text(key), "^", "**"));
  } catch (const InputError&) {
    fail(key, fmt::format("must be a number or arithmetic, not '{}'", text(key)));
  }
  if (!value || !std::isfinite(*value)) fail(key, fmt::format("must be a number, not '{}'", text(key)));
  return *value;
}

double KeyValues::at_least_zero(const std::string& key, std::optional<double> otherwise) {
  const double value = number(key, otherwise);
  if (value < 0) fail(key, "must not be negative");
  return value;
}

double KeyValues::positive(const std::string& key, std::optional<double> otherwise) {
  const double value = number(key, otherwise);
  if (value <= 0) fail(key, "must be positive");
  return value;
}

std::size_t KeyValues::whole(const std::string& key, std::size_t otherwise, std::size_t most) {
  const double value = at_least_zero(key, static_cast<double>(otherwise));
  if (value != std::floor(value) || value > static_cast<double>(most))
    fail(key, fmt::format("must be a whole number up to {}", most));
  return static_cast<std::size_t>(value);
}

std::vector<std::string> KeyValues::take(std::string_view patterns) {
  const std::vector<std::string> names = words(patterns);
  std::vector<std::string> keys;
  for (auto& [key, entry] : entries_) {
    if (!is_one_of(key, names)) continue;
    entry.was_read = true;
    keys.push_back(key);
  }
  return keys;
}

std::optional<std::string> KeyValues::unread(std::string_view harmless) const {
  const std::vector<std::string> names = words(harmless);
  std::vector<std::string> named;
  for (const auto& entry : entries_) {
    if (!entry.second.was_read && !is_one_of(entry.first, names))
      named.push_back(fmt::format("{} (line {})", entry.first, entry.second.line));
  }
  if (named.empty()) return std::nullopt;
  return fmt::format("{}: the answer takes no account of {}", file_, join(named, ", "));
}

}  // namespace dtcrit
