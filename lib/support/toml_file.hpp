#pragma once

#include <toml++/toml.h>

#include <functional>

#include "dtcrit/errors.hpp"

namespace dtcrit {

/// A parsed TOML file, with errors that name its lines.
class TomlFile {
 public:
  /// Throws InputError unless the text is TOML that starts with a `format` from 1 to `newest_format`. `kind` is what
  /// the file should be, such as "a tableau".
  TomlFile(const std::string& text, std::string file, std::string_view kind, int newest_format);

  [[nodiscard]] const toml::table& root() const { return root_; }
  [[nodiscard]] int format() const { return format_; }
  [[nodiscard]] Location where(const toml::node& node) const { return {file_, node.source().begin.line}; }
  [[noreturn]] void fail(const toml::node& node, const std::string& cause) const {
    throw InputError(where(node), cause);
  }

  /// Runs an action, and gives any InputError that it throws the node's line.
  void located(const toml::node& node, const std::function<void()>& action) const;
  /// Refuses any key that is not among these, which are separated by spaces.
  void allow_only(const toml::table& table, std::string_view keys) const;
  [[nodiscard]] const toml::array& tables(const toml::node& node) const;

  /// A value as it would be typed after an option; a list's items are joined by commas.
  [[nodiscard]] std::string text_of(const toml::node& node) const;

 private:
  std::string file_;
  toml::table root_;
  int format_ = 0;
};

}  // namespace dtcrit
