#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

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
  InputError(const Location& where, const std::string& cause)
      : std::runtime_error(where.text() + ": " + cause), where_(std::make_shared<Location>(where)) {}

  /// The file is empty if the mistake is in no file.
  [[nodiscard]] Location where() const { return where_ ? *where_ : Location{}; }

 private:
  std::shared_ptr<const Location> where_;
};

/// Several mistakes that were found at once. It reads as all of them, and lies where the first does.
class InputErrors : public InputError {
 public:
  explicit InputErrors(const std::vector<InputError>& all)
      : InputError(all.at(0)), all_(std::make_shared<std::vector<InputError>>(all)) {
    for (const InputError& error : all) text_ += (text_.empty() ? "" : "\n") + std::string(error.what());
  }

  [[nodiscard]] const char* what() const noexcept override { return text_.c_str(); }
  [[nodiscard]] const std::vector<InputError>& all() const { return *all_; }

 private:
  std::shared_ptr<const std::vector<InputError>> all_;
  std::string text_;
};

/// A file or a stream could not be written, as on a full disk. What was there before is left as it was. Handlers of
/// InputError catch it too, so put one for this first to tell the two apart.
class OutputError : public InputError {
 public:
  using InputError::InputError;
};

/// A computation on well-formed input that could not be completed.
class SolverError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dtcrit
