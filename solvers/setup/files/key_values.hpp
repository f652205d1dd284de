#pragma once

#include <map>
#include <optional>
#include <vector>

#include "dtcrit/errors.hpp"

namespace dtcrit {

/// The assignments of a simulator's set-up file. It remembers which were asked for, so that none is dropped unsaid.
class KeyValues {
 public:
  enum class Numbers { Plain, Expressions };

  explicit KeyValues(std::string file, Numbers numbers = Numbers::Plain) : file_(std::move(file)), numbers_(numbers) {}

  /// The last assignment wins.
  void assign(const std::string& key, std::string value, std::size_t line);

  [[nodiscard]] bool has(const std::string& key) const { return entries_.contains(key); }
  [[nodiscard]] bool was_read(const std::string& key) const { return has(key) && entries_.at(key).was_read; }
  [[nodiscard]] std::vector<std::string> keys_starting(const std::string& prefix) const;
  [[nodiscard]] Location where(const std::string& key) const { return {file_, has(key) ? entries_.at(key).line : 0}; }
  [[noreturn]] void fail(const std::string& key, const std::string& cause) const;

  std::string text(const std::string& key, const std::string& otherwise = "");
  /// These throw InputError for a bad value, and for a missing one that has no default.
  double number(const std::string& key, std::optional<double> otherwise = std::nullopt);
  double at_least_zero(const std::string& key, std::optional<double> otherwise = std::nullopt);
  double positive(const std::string& key, std::optional<double> otherwise = std::nullopt);
  std::size_t whole(const std::string& key, std::size_t otherwise, std::size_t most);

  /// The keys that one of these words names, in the notation below. They then count as read.
  std::vector<std::string> take(std::string_view patterns);

  /// A warning that names the keys never asked for, apart from the words in `harmless`. There "[]" stands for any
  /// index, and a final ".*" for all the members of a structure or a section.
  [[nodiscard]] std::optional<std::string> unread(std::string_view harmless) const;

 private:
  struct Entry {
    std::string value;
    std::size_t line = 0;
    bool was_read = false;
  };

  std::string file_;
  Numbers numbers_;
  std::map<std::string, Entry> entries_;
};

}  // namespace dtcrit
