#pragma once

#include <map>
#include <optional>
#include <vector>

#include "lib/support/error.hpp"

namespace dtcrit {

/// The assignments of a simulator's set-up file. It remembers which were asked for, so that none is dropped unsaid.
class KeyValues {
 public:
  explicit KeyValues(std::string file) : file_(std::move(file)) {}

  /// The last assignment wins.
  void assign(const std::string& key, std::string value, std::size_t line);

  [[nodiscard]] bool has(const std::string& key) const { return entries_.contains(key); }
  [[nodiscard]] std::vector<std::string> keys_starting(const std::string& prefix) const;
  [[nodiscard]] Location where(const std::string& key) const { return {file_, has(key) ? entries_.at(key).line : 0}; }
  [[noreturn]] void fail(const std::string& key, const std::string& cause) const;

  std::string text(const std::string& key, const std::string& otherwise = "");
  /// These throw InputError for a bad value, and for a missing one that has no default.
  double number(const std::string& key, std::optional<double> otherwise = std::nullopt);
  double at_least_zero(const std::string& key, std::optional<double> otherwise = std::nullopt);
  double positive(const std::string& key, std::optional<double> otherwise = std::nullopt);
  std::size_t whole(const std::string& key, std::size_t otherwise, std::size_t most);

  /// A warning that names the keys never asked for, apart from those that start with one of the words in `harmless`.
  [[nodiscard]] std::optional<std::string> unread(std::string_view harmless) const;

 private:
  struct Entry {
    std::string value;
    std::size_t line = 0;
    bool was_read = false;
  };

  std::string file_;
  std::map<std::string, Entry> entries_;
};

}  // namespace dtcrit
