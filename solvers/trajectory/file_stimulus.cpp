#include "solvers/trajectory/file_stimulus.hpp"

#include <cmath>

#include "lib/model/passes/stimulus.hpp"

namespace dtcrit {

std::vector<FilePulse> file_pulses(const Cell& cell, std::span<const double> state, double horizon, std::size_t most) {
  const Model& model = cell.model();
  if (model.stimulus.empty()) return {};
  const Interpreter slope(model.graph, {&model.states[model.potential].derivative, 1});
  const auto effect = [&](double time) {
    return slope(cell.inputs(state, time, true))[0] - slope(cell.inputs(state, time, false))[0];
  };
  std::vector<double> ends = switching_times(model, cell.inputs(state, 0, true), horizon);
  const bool is_smooth = varies_smoothly_with_time(model);
  if (is_smooth && ends.empty()) {
    ends.resize(static_cast<std::size_t>(std::min(4 * horizon, 1e5)));
    for (std::size_t k = 0; k < ends.size(); ++k) ends[k] = static_cast<double>(k + 1) / 4;
  }
  const bool never_switches = ends.empty();
  ends.push_back(horizon);

  // A pulse with smooth edges never quite switches off.
  double faintest = 0;
  for (std::size_t k = 0; is_smooth && k < ends.size(); ++k)
    faintest = std::max(faintest, 1e-3 * std::abs(effect(ends[k])));
  std::vector<FilePulse> pulses;
  bool is_on = false;
  double begin = 0;
  for (const double end : ends) {
    double amplitude = effect((begin + end) / 2);
    if (std::abs(amplitude) < faintest) amplitude = 0;
    if (amplitude == 0 && pulses.size() == most) break;
    if (amplitude != 0) {
      if (!is_on) pulses.push_back({begin, 0, 0, never_switches});
      FilePulse& pulse = pulses.back();
      pulse.duration = end - pulse.start;
      if (std::abs(amplitude) > std::abs(pulse.amplitude)) pulse.amplitude = amplitude;
    }
    is_on = amplitude != 0;
    begin = end;
  }
  return pulses;
}

std::optional<FilePulse> first_file_pulse(const Cell& cell, std::span<const double> state, double horizon) {
  const std::vector<FilePulse> pulses = file_pulses(cell, state, horizon, 1);
  return pulses.empty() ? std::nullopt : std::optional(pulses[0]);
}

}  // namespace dtcrit
