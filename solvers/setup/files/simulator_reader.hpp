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

  KeyValues values_;
  Setup setup_;
};

}  // namespace dtcrit
