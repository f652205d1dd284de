#include <fmt/format.h>

#include <algorithm>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"
#include "lib/scheme/splitting.hpp"

namespace dtcrit {
namespace {

/// Error control takes few substeps at rest, and all that it may in an upstroke.
constexpr std::size_t usual_adaptive_evaluations = 20;

void take_cell_substeps(const Step& step, Block& block, double time, double dt, Exponential which,
                        const SplittingOptions& options) {
  const Rows y = block.of(step.state());
  if (options.adaptive) return block.advance_adaptively(y, time, dt, options.substeps, *options.adaptive);
  const Rows potential = step.system.potential(y);
  const Rows frozen = step.system.potential(block.scratch(0));
  const double substep = dt / static_cast<double>(options.substeps);
  if (options.gates_first) copy_rows(frozen, potential);
  for (std::size_t k = 0; k < options.substeps; ++k) {
    euler_step(block, y, time + static_cast<double>(k) * substep, substep, which);
    block.clamp(y);
    if (options.gates_first) copy_rows(potential, frozen);
  }
  if (!options.gates_first) return;
  const Exponential for_potential = which == Exponential::All ? which : Exponential::None;
  const Reaction reaction = block.react(y, time, for_potential);
  block.damp(reaction, dt, for_potential);
  add_scaled(potential, dt, step.system.potential(reaction.derivative));
}

}  // namespace

Scheme godunov(Exponential cell_step, ImplicitDiffusion diffusion, const SplittingOptions& options) {
  constexpr std::array<std::pair<const char*, const char*>, 3> cell_names{
      {{"fe", "forward Euler"}, {"rl", "Rush-Larsen"}, {"grl1", "generalised Rush-Larsen"}}};
  const auto [short_name, long_name] = cell_names[static_cast<std::size_t>(cell_step)];
  Scheme scheme{
      .name = fmt::format("godunov-{}-{}", short_name, diffusion == ImplicitDiffusion::BackwardEuler ? "be" : "cn"),
      .description = "",
      .citation = "Godunov (1959)",
      .evaluations = options.adaptive ? std::min(options.substeps + 1, usual_adaptive_evaluations)
                                      : options.substeps + (options.gates_first ? 1 : 0),
      .exponential = cell_step,
      .with_options = [=](const SplittingOptions& other) { return godunov(cell_step, diffusion, other); },
      .takes_methods = !options.adaptive,
      .methods = {.follows_file = cell_step == Exponential::Gates}};
  const std::string cells = fmt::format(
      "{} cells{}{}", long_name,
      options.substeps > 1 ? fmt::format(" in {}{} substeps", options.adaptive ? "up to " : "", options.substeps) : "",
      options.gates_first ? ", gates first" : "");
  set_splitting(scheme, cells, diffusion, options, [=](const Step& step, Block& block, double time, double dt) {
    take_cell_substeps(step, block, time, dt, cell_step, options);
  });
  return scheme;
}

}  // namespace dtcrit
