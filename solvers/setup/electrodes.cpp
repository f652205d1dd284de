#include "solvers/setup/electrodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "lib/support/text.hpp"
#include "solvers/setup/protocol.hpp"

namespace dtcrit {

namespace {

Region region_of_nodes(const Electrode& electrode, const Mesh& mesh) {
  const std::set<std::size_t> wanted(electrode.nodes.begin(), electrode.nodes.end());
  std::vector<Point> positions;
  for (std::size_t node = 0; node < mesh.points.size(); ++node) {
    if (wanted.contains(mesh.file_nodes.empty() ? node : mesh.file_nodes[node])) positions.push_back(mesh.points[node]);
  }
  if (positions.empty())
    throw InputError(fmt::format("{} lists no node of the tissue in {}", electrode.name, mesh.name));
  return Region::of_nodes(std::move(positions));
}

/// A box that reaches far beyond the tissue would mislead whatever measures from its centre.
Region clipped(const Region& region, const Mesh& mesh) {
  if (region.is_ball || region.listed) return region;
  Point low{};
  Point high{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [first, last] = std::ranges::minmax(mesh.points, {}, [&](const Point& point) { return point[axis]; });
    low[axis] = std::max(first[axis], region.centre[axis] - region.reach[axis]);
    high[axis] = std::min(last[axis], region.centre[axis] + region.reach[axis]);
  }
  return Region::box(low, high);
}

bool reaches(const Electrode& electrode, const Domain& domain) {
  if (domain.tissue == Tissue::Cell) return true;
  for (std::size_t node = 0; electrode.place && node < domain.space->nodes(); ++node) {
    if (electrode.place->weight(domain.space->position(node)) > 0) return true;
  }
  return !electrode.place;
}

/// Gives electrodes the same number if their file puts them at the same place, as far as it tells.
void number_sites(std::vector<Electrode>& electrodes) {
  for (Electrode& electrode : electrodes) {
    const auto first = std::ranges::find_if(electrodes, [&](const Electrode& other) {
      const bool is_described = electrode.place || !electrode.nodes.empty();
      return is_described ? other.place == electrode.place && other.nodes == electrode.nodes
                          : other.name == electrode.name;
    });
    electrode.site = static_cast<std::size_t>(first - electrodes.begin());
  }
}

/// Sites of unknown place that fire within the time of one wave's crossing start separate waves. Later, the second one
/// is taken to meet the first one's cells, which is the harder case.
bool starts_its_own_wave(const Electrode& electrode, const Electrode& earlier) {
  constexpr double longest_crossing = 100;  // ms
  return !electrode.place && !earlier.place && electrode.site != earlier.site &&
         electrode.start < earlier.start + earlier.duration + longest_crossing;
}

void take_timing(const Electrode& electrode, Settings& settings) {
  if (!settings.stimulus_start) settings.stimulus_start = electrode.start;
  if (electrode.beats == 1) return;
  if (!settings.beats) settings.beats = electrode.beats;
  if (!settings.period) settings.period = electrode.period;
}

}  // namespace

void locate_electrodes(std::vector<Electrode>& electrodes, const Mesh* mesh, Settings& settings) {
  number_sites(electrodes);
  std::vector<std::string> unplaced;
  for (Electrode& electrode : electrodes) {
    if (mesh != nullptr && !electrode.nodes.empty()) electrode.place = region_of_nodes(electrode, *mesh);
    const auto holds = [&](const Point& point) { return electrode.place->weight(point) > 0; };
    if (mesh != nullptr && electrode.place && std::ranges::any_of(mesh->points, holds)) {
      electrode.place = clipped(*electrode.place, *mesh);
      continue;
    }
    if (mesh != nullptr && electrode.place)
      settings.notes.push_back(electrode.name + " holds no node of the mesh; check the units");
    electrode.place.reset();
    if (std::ranges::count(unplaced, electrode.name) == 0) unplaced.push_back(electrode.name);
  }
  if (!unplaced.empty() && !settings.stimulus_region)
    settings.assumptions.push_back(
        fmt::format("the place of {} is not known, so one end of the tissue is stimulated", join(unplaced, ", ")));
}

Settings with_electrodes(Settings settings, std::vector<Electrode> electrodes, const Domain& domain) {
  if (electrodes.empty()) return settings;
  std::ranges::stable_sort(electrodes, {}, &Electrode::start);
  if (settings.stimulus_region) electrodes[0].place = std::exchange(settings.stimulus_region, std::nullopt);
  const Electrode earliest = electrodes[0];
  std::erase_if(electrodes, [&](const Electrode& electrode) { return !reaches(electrode, domain); });
  if (electrodes.empty()) {
    take_timing(earliest, settings);
    settings.stimulus_shape = Shape::Bump;
    return settings;
  }
  const Electrode& first = electrodes[0];
  take_timing(first, settings);
  if (!settings.gives_amplitude()) settings.stimulus_amplitude = first.amplitude;
  if (!settings.stimulus_duration) settings.stimulus_duration = first.duration;
  if (!settings.stimulus_shape) settings.stimulus_shape = Shape::Pulse;
  settings.stimulus_region = first.place;
  for (auto other = electrodes.begin() + 1; other != electrodes.end(); ++other) {
    const bool is_distant = std::any_of(electrodes.begin(), other,
                                        [&](const Electrode& earlier) { return starts_its_own_wave(*other, earlier); });
    const Region place = other->place                    ? *other->place
                         : domain.tissue == Tissue::Cell ? Region{}
                                                         : default_region(domain);
    (is_distant ? settings.distant_stimuli : settings.other_stimuli)
        .push_back({Stimulus::Source::Applied, other->amplitude, other->start, other->duration, Shape::Pulse, place,
                    other->beats, other->period});
  }
  return settings;
}

}  // namespace dtcrit
