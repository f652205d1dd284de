#pragma once

#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// A wait of over half a minute is to be foretold. Forecasts are rough, so the line is drawn lower.
inline constexpr double long_wait = 25;  // s

/// "about 40 s", "about 3 minute(s)" or "about 2 hour(s)".
std::string describe_wait(double seconds);

/// If runs will take that long, tells the settings' `forewarn` so, and that `shortcut` would be quicker.
void forecast_wait(const Settings& settings, double seconds, std::string_view shortcut);

}  // namespace dtcrit
