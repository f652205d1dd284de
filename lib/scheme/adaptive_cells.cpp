#include <fmt/core.h>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {

namespace {

/// What a restart of the adaptive solver costs, in evaluations of the model.
constexpr std::size_t typical_evaluations = 100;

void integrate_cells(const Step& step, Block& block, bool gates_first) {
  const Rows y = block.of(step.state());
  block.integrate(y, step.time, step.dt, gates_first);
  if (gates_first) add_scaled(step.system.potential(y), step.dt, step.system.potential(block.derivative(y, step.time)));
}

}  // namespace

Scheme godunov_adaptive(ImplicitDiffusion diffusion, const SplittingOptions& options) {
  const bool backward = diffusion == ImplicitDiffusion::BackwardEuler;
  return {.name = backward ? "godunov-cvode-be" : "godunov-cvode-cn",
          .description = fmt::format("Godunov splitting, CVODE cells{}, {} diffusion",
                                     options.gates_first ? " at a frozen potential" : "",
                                     backward ? "backward Euler" : "Crank-Nicolson"),
          .citation = "Hindmarsh and others (2005)",
          .evaluations = typical_evaluations,
          .exponential = Exponential::All,
          .step =
              [=](const Step& step) {
                step.system.for_each_block([&](Block& block) { integrate_cells(step, block, options.gates_first); });
                if (backward)
                  step.system.solve_diffusion(step.dt, step.system.potential(step.state()));
                else
                  crank_nicolson_step(step, step.dt);
              },
          .splitting = {1, options.gates_first},
          .with_options = [=](const SplittingOptions& other) { return godunov_adaptive(diffusion, other); },
          .implicit_diffusion = diffusion,
          .solves_cells_accurately = true,
          .is_on_request = true};
}

Scheme strang_adaptive() {
  return {.name = "strang-cvode-cn",
          .description = "Strang splitting, CVODE cells between two Crank-Nicolson half steps",
          .citation = "Hindmarsh and others (2005)",
          .order = 2,
          .evaluations = typical_evaluations,
          .exponential = Exponential::All,
          .step =
              [](const Step& step) {
                crank_nicolson_step(step, step.dt / 2);
                step.system.for_each_block([&](Block& block) { integrate_cells(step, block, false); });
                crank_nicolson_step(step, step.dt / 2);
              },
          .solves_cells_accurately = true,
          .is_on_request = true};
}

}  // namespace dtcrit
