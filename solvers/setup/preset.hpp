#pragma once

#include <string>

#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// The paper measures ten Tusscher's accuracy on a smaller cable than its stability.
enum class Purpose { Stability, Accuracy };

/// Fills in what the user left open with the paper's set-up, if that preset was asked for. `builtin` is a
/// built-in model's name; any other model gets the set-up of Beeler-Reuter.
Settings apply_preset(Settings settings, const std::string& builtin, Purpose purpose);

}  // namespace dtcrit
