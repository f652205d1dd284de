#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// What a model's own stimulus does to dV/dt, in one pulse.
struct FilePulse {
  double start = 0;
  double duration = 0;
  double amplitude = 0;  ///< in mV/ms
  bool is_constant = false;

  /// No cell survives 10 V in a millisecond; the file has a slip in its units.
  [[nodiscard]] bool is_absurd() const { return std::abs(amplitude) * std::min(duration, 1.0) > 1e4; }
};

/// Its pulses up to `horizon`, but no more than `most`.
std::vector<FilePulse> file_pulses(const Cell& cell, std::span<const double> state, double horizon, std::size_t most);

/// Empty if the stimulus is off until `horizon`.
std::optional<FilePulse> first_file_pulse(const Cell& cell, std::span<const double> state, double horizon);

}  // namespace dtcrit
