#include "solvers/setup/waits.hpp"

#include <fmt/format.h>

#include <cmath>

namespace dtcrit {

std::string describe_wait(double seconds) {
  if (seconds < 90) return fmt::format("about {:.0f} s", 10 * std::ceil(seconds / 10));
  return seconds < 3600 ? fmt::format("about {:.0f} minute(s)", seconds / 60)
                        : fmt::format("about {:.0f} hour(s)", seconds / 3600);
}

void forecast_wait(const Settings& settings, double seconds, std::string_view shortcut) {
  if (seconds > long_wait && settings.forewarn)
    settings.forewarn(fmt::format("the runs will take {}; {} would be quicker", describe_wait(seconds), shortcut));
}

}  // namespace dtcrit
