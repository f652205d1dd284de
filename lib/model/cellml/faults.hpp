#pragma once

#include <functional>

#include "dtcrit/errors.hpp"

namespace dtcrit::cellml {

/// What is wrong with a file, gathered so that the user learns all of it at once.
class Faults {
 public:
  /// A breach of the specification whose meaning is plain. `reading` says what is made of it.
  void slip(const Location& where, const std::string& cause, const std::string& reading);

  /// Runs an action, and keeps the InputError that it may throw. Returns whether it succeeded.
  bool attempt(const std::function<void()>& action);
  /// Throws all the errors that were kept, if there are any.
  void refuse_if_any() const;

  [[nodiscard]] const std::vector<InputError>& slips() const { return slips_; }
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  std::vector<InputError> errors_;
  std::vector<InputError> slips_;
  std::vector<std::string> warnings_;
};

}  // namespace dtcrit::cellml
