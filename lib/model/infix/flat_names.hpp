#pragma once

#include <map>

#include "lib/model/source.hpp"

namespace dtcrit::infix {

/// The variables of a language with one scope, in which a name may be used before it is defined.
class FlatNames {
 public:
  explicit FlatNames(ModelSource& source) : source_(source) {}

  /// The variable of this name, which is made if there is none yet.
  std::size_t declare(const std::string& name, std::size_t line);
  /// A new variable that takes the name over from now on.
  std::size_t redeclare(const std::string& name, std::size_t line);
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;
  /// The same, if it has an equation or a value.
  [[nodiscard]] std::optional<std::size_t> find_defined(const std::string& name) const;

  /// Makes time, in ms, of those among these names that the file does not define itself.
  void bind_time(const std::vector<std::string>& names, bool is_in_ms);
  /// Throws InputErrors with every name that is used and has no value.
  void require_defined() const;

 private:
  ModelSource& source_;
  std::map<std::string, std::size_t> indices_;
};

}  // namespace dtcrit::infix
