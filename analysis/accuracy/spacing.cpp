#include "analysis/accuracy/spacing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/accuracy/slanted_wave.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/setup/protocol.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

// The wave must have room to leave the stimulus behind, on a fine grid and on a coarse one.
constexpr double velocity_cable_widths = 20;
constexpr double least_intervals = 24;
constexpr double solver_tolerance = 1e-5;  // a velocity needs only three digits
/// In cm/ms for each cm of the front's width. Cardiac waves have about 1.5; this is assumed where there is none.
constexpr double slow_wave = 0.3;

/// The accurate velocity, or 0 where the wave is blocked.
double velocity_on(const Study& study, double diffusivity, double dx, Mass mass) {
  const double width = std::sqrt(diffusivity);
  const auto intervals = static_cast<std::size_t>(std::max(least_intervals, velocity_cable_widths * width / dx));
  const Domain domain = cable_domain(intervals, dx, diffusivity, mass);
  Stimulus stimulus = study.stimulus.first_pulse();
  stimulus.start = 0;
  stimulus.region = default_region(domain);
  const double pace = study.trajectory.propagates ? study.trajectory.velocity / study.domain.front_width() : slow_wave;
  // Just short of block, a wave on a coarse grid is many times slower than on a fine one.
  const double patience = dx > width / 2 ? 10 : 3;
  double end_time = stimulus.duration + patience * domain.length / (pace * width);
  if (study.next_beat) end_time = std::min(end_time, before_next_beat * *study.next_beat);
  const std::array probes{intervals * 9 / 20, intervals * 4 / 5};
  const std::vector<History> sites =
      solve_cable_to_activation(study.cell, dynamic_cast<const Cable&>(*domain.space), stimulus, study.start, end_time,
                                probes, *study.threshold, solver_tolerance);
  const auto first = sites[0].activation(study.model().potential, *study.threshold);
  const auto second = sites[1].activation(study.model().potential, *study.threshold);
  return first && second > first ? (sites[1].position - sites[0].position) / (*second - *first) : 0;
}

/// The way from the stimulus to the node that a wave reaches last.
struct LongestWay {
  std::optional<Point> ray;  ///< empty on a cable, and where the fibres turn
  double share_along = 1;    ///< of the squared travel time, that is spent along the fibres
};

LongestWay longest_way(const Study& study) {
  const Mesh* mesh = study.domain.mesh();
  if (mesh == nullptr) return {};
  if (std::ranges::any_of(mesh->fibres, [&](const Point& fibre) { return fibre != mesh->fibres[0]; }))
    return {std::nullopt, 0.5};  // fibres that turn are crossed as much as followed
  const Point fibre = mesh->fibres.empty() ? Point{1, 0, 0} : mesh->fibres[0];
  const Point& origin = study.stimulus.region.centre;
  LongestWay longest;
  double longest_squared_time = 0;
  for (const Point& point : mesh->points) {
    const Point way{point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
    const double along = dot(way, fibre) * dot(way, fibre);
    const double squared_time =
        along / study.domain.diffusivity.along + (dot(way, way) - along) / study.domain.diffusivity.across;
    if (squared_time <= longest_squared_time) continue;
    longest_squared_time = squared_time;
    longest = {way, along / study.domain.diffusivity.along / squared_time};
  }
  return longest;
}

}  // namespace

std::optional<SpacingErrors> spacing_errors(const Study& study) {
  if (study.space().dimension() == 0 || !study.trajectory.fires) return std::nullopt;
  const double along = study.domain.diffusivity.along;
  const double across = study.domain.diffusivity.across;
  const double dx = study.space().spacing();
  const double fine = std::sqrt(along) / 4;
  const std::array<std::tuple<double, double, Mass>, 4> grids{{{along, fine / 2, Mass::Lumped},
                                                               {along, fine, Mass::Lumped},
                                                               {along, dx, study.domain.mass},
                                                               {across, dx, study.domain.mass}}};
  std::array<double, 4> velocities{};
  try {
    parallel_jobs(along == across ? 3 : 4, study.threads(), [&](std::size_t k) {
      const auto [diffusivity, spacing, mass] = grids[k];
      // A grid finer than both of the fine ones is judged below, without a solve.
      if (k < 2 || spacing >= std::sqrt(diffusivity) / 8)
        velocities[k] = velocity_on(study, diffusivity, spacing, mass);
    });
  } catch (const SolverError&) {
    return std::nullopt;
  }
  if (velocities[0] == 0 || velocities[1] == 0) return std::nullopt;
  // The error is of second order, so Richardson's rule removes it. Velocity goes as the root of the diffusivity.
  const double converged = velocities[0] + (velocities[0] - velocities[1]) / 3;
  const auto error = [&](double diffusivity, double velocity) {
    const double coarseness = dx / (std::sqrt(diffusivity) / 8);
    if (coarseness < 1)
      return (study.domain.mass == Mass::Lumped ? 1 : -1) * (velocities[0] / converged - 1) * coarseness * coarseness;
    return velocity / (converged * std::sqrt(diffusivity / along)) - 1;
  };
  SpacingErrors errors{error(along, velocities[2])};
  errors.across = along == across ? errors.along : error(across, velocities[3]);
  const auto [ray, share] = longest_way(study);
  if (const auto slanted = ray ? slanted_wave_error(study, *ray, converged) : std::nullopt)
    return SpacingErrors{errors.along, errors.across, *slanted, true};
  const auto squared_delay = [](double weight, double own) {
    return weight == 0 ? 0 : weight / ((1 + own) * (1 + own));
  };
  errors.overall = 1 / std::sqrt(squared_delay(share, errors.along) + squared_delay(1 - share, errors.across)) - 1;
  return errors;
}

std::optional<std::string> marginal_conduction(const Study& study) {
  constexpr double weaker = 0.7;    // of the coupling; a sound wave slows by a sixth
  constexpr double resolved = 0.3;  // of the front's width; no finer grid blocks a wave
  const double diffusivity = std::min(study.domain.diffusivity.along, study.domain.diffusivity.across);
  const double dx = study.space().spacing();
  if (!study.trajectory.propagates || study.self_firing || dx < resolved * std::sqrt(diffusivity)) return std::nullopt;
  double share = 0;
  try {
    // Far from block, the speed goes as the root of the coupling. Close to it, the speed falls faster than the
    // coupling.
    const double slower = velocity_on(study, weaker * diffusivity, dx, study.domain.mass);
    if (slower > 0) share = slower / velocity_on(study, diffusivity, dx, study.domain.mass);
  } catch (const SolverError&) {
    return std::nullopt;
  }
  if (share >= weaker) return std::nullopt;
  return fmt::format(
      "conduction is marginal on this grid, and nearly blocks{}: with {:g}% less coupling even the reference solution "
      "{}, and a slightly different stimulus may give no wave. No step mends that; it takes a finer spacing",
      diffusivity < study.domain.diffusivity.along ? " across the fibres" : "", 100 - 100 * weaker,
      share > 0 ? fmt::format("is {:.0f}% slower", 100 - 100 * share) : "has no wave");
}

}  // namespace dtcrit
