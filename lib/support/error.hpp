#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace dtcrit {

/// A place in a user's file. Line 0 means the file as a whole.
struct Location {
  std::string file;
  std::size_t line = 0;

  [[nodiscard]] std::string text() const { return line == 0 ? file : file + ":" + std::to_string(line); }
};

/// A mistake in the user's file or options. Bugs throw std::logic_error instead.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Location& where, const std::string& cause) : std::runtime_error(where.text() + ": " + cause) {}
};

/// A computation on well-formed input that could not be completed.
class SolverError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dtcrit
