#pragma once

#include <fmt/core.h>

#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// What the readers of simulators' own files share: the keys, the set-up so far, and ways to say what was not followed.
class SimulatorReader {
 protected:
  static constexpr double micrometre = 1e-4;  // cm

  SimulatorReader(KeyValues values, const std::string& file) : values_(std::move(values)), setup_{file} {}

  void assume(std::string text) { setup_.settings.assumptions.push_back(std::move(text)); }
  void note(const std::string& key, const std::string& text) {
    setup_.settings.notes.push_back(fmt::format("{}: {} {}", values_.where(key).text(), key, text));
  }

  /// For what is left out or replaced, and could change a verdict.
  void ask(const std::string& key, Question question) {
    question.what = fmt::format("{}: {} {}", values_.where(key).text(), key, question.what);
    setup_.settings.ask(std::move(question));
  }
  /// For a change to the cells that is not followed.
  void ask_for_cells(const std::string& key, const std::string& text, const std::string& model) {
    ask(key, {text, {"model"}, fmt::format("--model {}=FILE, with a model that has this change", model)});
  }

  KeyValues values_;
  Setup setup_;
};

}  // namespace dtcrit
