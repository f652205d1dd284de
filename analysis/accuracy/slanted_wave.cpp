#include "analysis/accuracy/slanted_wave.hpp"

#include "lib/scheme/catalogue.hpp"
#include "lib/space/plane_wave.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/probe.hpp"
#include "solvers/run/stepper.hpp"

namespace dtcrit {
namespace {

/// Empty if the wave has not crossed the chain by `end_time`.
std::optional<double> velocity_on_chain(const Study& study, const PlaneWaveChain& chain, double dt, double end_time) {
  const std::size_t nodes = chain.nodes();
  Stimulus stimulus = study.stimulus.first_pulse();
  stimulus.start = 0;
  stimulus.region = Region::box({}, chain.position(nodes / 6));
  const Scheme scheme = generalised_rush_larsen_2();  // of second order, and no state's own stiffness limits it
  Stepper stepper(study.cell, chain, stimulus, study.start, scheme, dt, 1);
  const double* const potential = stepper.state()[study.model().potential];
  const std::size_t near = nodes * 9 / 20;
  const std::size_t far = nodes * 4 / 5;
  Probe first(*study.threshold, dt, potential[near]);
  Probe second = first;
  while (!second.activation_time() && stepper.time() < end_time) {
    stepper.step();
    first.add(potential[near]);
    second.add(potential[far]);
  }
  if (!first.activation_time() || second.activation_time() <= first.activation_time()) return std::nullopt;
  return distance(chain.position(near), chain.position(far)) / (*second.activation_time() - *first.activation_time());
}

/// One family of the grid's planes, and a plane wave along their normal.
struct Front {
  std::shared_ptr<const PlaneWaveChain> chain;
  double way = 0;  ///< to the ray's end
  double true_velocity = 0;

  [[nodiscard]] double true_arrival() const { return way / true_velocity; }

  [[nodiscard]] std::optional<double> arrival(const Study& study, double steps_to_cross_a_width) const {
    constexpr double patience = 4;  // how many times too slow a wave may be
    const double dt = std::sqrt(chain->diffusivity()) / true_velocity / steps_to_cross_a_width;
    const double end_time = study.stimulus.duration + patience * chain->position(chain->nodes())[0] / true_velocity;
    const auto velocity = velocity_on_chain(study, *chain, dt, end_time);
    return velocity ? std::optional(way / *velocity) : std::nullopt;
  }
};

/// Those that could be the last to arrive.
std::vector<Front> fronts_facing(const Study& study, const FiniteElements& grid, const Point& ray, double converged) {
  constexpr double chain_widths = 20;  // of the front, for the wave to leave the stimulus behind
  constexpr double least_share = 0.6;  // of the true arrival time; the grid would have to slow an earlier front more
  const std::vector<Coupling> couplings = central_couplings(grid);
  std::vector<Front> fronts;
  for (const Point& normal : plane_normals(couplings)) {
    auto chain = std::make_shared<const PlaneWaveChain>(couplings, normal, chain_widths);
    const double velocity = converged * std::sqrt(chain->diffusivity() / study.domain.diffusivity.along);
    fronts.push_back({std::move(chain), dot(normalised(normal), ray), velocity});
  }
  std::ranges::stable_sort(fronts, std::greater(), &Front::true_arrival);
  const double earliest = least_share * fronts[0].true_arrival();
  std::erase_if(fronts, [&](const Front& front) { return front.true_arrival() < earliest; });
  return fronts;
}

}  // namespace

/// A wave from a point is the envelope of the plane waves from there, so it arrives when the last of them does.
std::optional<double> slanted_wave_error(const Study& study, const Point& ray, double converged) {
  constexpr double searching_steps = 8;  // to cross one width of the front
  constexpr double timing_steps = 32;
  constexpr double agreement = 0.01;  // between two steps; beyond it, the step's error would pass for the grid's
  const auto* grid = dynamic_cast<const FiniteElements*>(&study.space());
  if (grid == nullptr || !grid->mesh().is_regular || study.domain.mass != Mass::Consistent || study.is_region ||
      !study.parts.empty() || study.self_firing)
    return std::nullopt;
  const std::vector<Front> fronts = fronts_facing(study, *grid, ray, converged);
  std::vector<std::optional<double>> arrivals(fronts.size());
  parallel_jobs(fronts.size(), study.threads(),
                [&](std::size_t k) { arrivals[k] = fronts[k].arrival(study, searching_steps); });

  if (std::ranges::count(arrivals, std::optional<double>()) > 0) return std::nullopt;
  const Front& last = fronts[static_cast<std::size_t>(std::ranges::max_element(arrivals) - arrivals.begin())];
  const auto coarse = last.arrival(study, timing_steps);
  const auto fine = last.arrival(study, 2 * timing_steps);
  if (!coarse || !fine || std::abs(*coarse / *fine - 1) > agreement) return std::nullopt;
  return fronts[0].true_arrival() / *fine - 1;
}

}  // namespace dtcrit
