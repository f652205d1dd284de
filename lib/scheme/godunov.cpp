#include <fmt/core.h>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {
namespace {

void take_cell_substeps(const Step& step, Block& block, Exponential which, const SplittingOptions& options) {
  const Rows y = block.of(step.state());
  const Rows potential = step.system.potential(y);
  const Rows frozen = step.system.potential(block.scratch(0));
  const double substep = step.dt / static_cast<double>(options.substeps);
  if (options.gates_first) copy_rows(frozen, potential);
  for (std::size_t k = 0; k < options.substeps; ++k) {
    euler_step(block, y, step.time + static_cast<double>(k) * substep, substep, which);
    if (options.gates_first) copy_rows(potential, frozen);
  }
  if (!options.gates_first) return;
  const Exponential for_potential = which == Exponential::All ? which : Exponential::None;
  const Reaction reaction = block.react(y, step.time, for_potential);
  block.damp(reaction, step.dt, for_potential);
  add_scaled(potential, step.dt, step.system.potential(reaction.derivative));
}

}  // namespace

Scheme godunov(Exponential cell_step, ImplicitDiffusion diffusion, const SplittingOptions& options) {
  constexpr std::array<std::pair<const char*, const char*>, 3> cell_names{
      {{"fe", "forward Euler"}, {"rl", "Rush-Larsen"}, {"grl1", "generalised Rush-Larsen"}}};
  const auto [short_name, long_name] = cell_names[static_cast<std::size_t>(cell_step)];
  const bool backward = diffusion == ImplicitDiffusion::BackwardEuler;
  return {.name = fmt::format("godunov-{}-{}", short_name, backward ? "be" : "cn"),
          .description =
              fmt::format("Godunov splitting, {} cells{}{}, {} diffusion", long_name,
                          options.substeps > 1 ? fmt::format(" in {} substeps", options.substeps) : "",
                          options.gates_first ? ", gates first" : "", backward ? "backward Euler" : "Crank-Nicolson"),
          .citation = "Godunov (1959)",
          .evaluations = options.substeps + (options.gates_first ? 1 : 0),
          .exponential = cell_step,
          .step =
              [=](const Step& step) {
                step.system.for_each_block([&](Block& block) { take_cell_substeps(step, block, cell_step, options); });
                if (backward)
                  step.system.solve_diffusion(step.dt, step.system.potential(step.state()));
                else
                  crank_nicolson_step(step, step.dt);
              },
          .splitting = options,
          .with_options = [=](const SplittingOptions& other) { return godunov(cell_step, diffusion, other); },
          .implicit_diffusion = diffusion};
}

}  // namespace dtcrit
