#pragma once

#include <optional>

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// What a model's own stimulus does to dV/dt, at its first pulse.
struct FilePulse {
  double start = 0;
  double duration = 0;
  double amplitude = 0;  ///< in mV/ms
  bool is_constant = false;
};

/// Empty if the stimulus is off until `horizon`.
std::optional<FilePulse> first_file_pulse(const Cell& cell, std::span<const double> state, double horizon);

}  // namespace dtcrit
