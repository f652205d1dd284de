#include "solvers/setup/preset.hpp"

#include <algorithm>

namespace dtcrit {
namespace {

template <class T>
void default_to(std::optional<T>& setting, const T& value) {
  if (!setting) setting = value;
}

struct PaperCable {
  double diffusion, length, dx, end_time, rest_time, threshold, amplitude;
  Region region;
  std::array<double, 2> probes;
};

/// Most of these are inferred from the paper's tables; docs/evidence/paper.md says how.
PaperCable paper_cable(const std::string& builtin, Purpose purpose) {
  const Region bump{true, {0.5, 0, 0}, {0.5, 0, 0}, Shape::Bump};
  if (builtin == "mitchell-schaeffer")
    return {3.4586, 800, 1, 350, 0, 0.5, 1, {true, {5, 0, 0}, {5, 0, 0}, Shape::Bump}, {50, 80}};
  if (!builtin.starts_with("ten-tusscher")) return {0.024085, 100, 1.0 / 16, 400, 20'000, -30, 50, bump, {20, 50}};
  if (purpose == Purpose::Accuracy) return {0.024085, 5, 1.0 / 32, 12, 2000, -30, 50, bump, {1, 2.5}};
  return {0.024085, 100, 1.0 / 16, 300, 2000, -30, 50, bump, {1, 2.5}};
}

}  // namespace

Settings apply_preset(Settings settings, const std::string& builtin, Purpose purpose) {
  if (!settings.paper_preset) return settings;
  settings.read("preset");
  const PaperCable paper = paper_cable(builtin, purpose);
  default_to(settings.rest_time, paper.rest_time);
  default_to(settings.threshold, paper.threshold);
  if (!settings.stimulus_current) default_to(settings.stimulus_amplitude, paper.amplitude);
  if (!settings.mesh.empty()) {
    default_to(settings.end_time, 16.0);
    default_to(settings.stimulus_shape, Shape::Cosine);
    default_to(settings.stimulus_start, 3.5);
    default_to(settings.stimulus_duration, 3.0);
    return settings;
  }
  if (settings.diffusion.empty() && settings.conductivity.empty()) settings.diffusion = {paper.diffusion};
  default_to(settings.length, paper.length);
  default_to(settings.dx, paper.dx);
  default_to(settings.end_time, paper.end_time);
  default_to(settings.stimulus_region, paper.region);
  if (settings.probes.empty() && paper.probes[1] <= *settings.length)
    settings.probes = {{paper.probes[0]}, {paper.probes[1]}};
  return settings;
}

}  // namespace dtcrit
