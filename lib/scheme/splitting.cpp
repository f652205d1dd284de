#include "lib/scheme/splitting.hpp"

#include <fmt/format.h>

#include "lib/scheme/parts.hpp"

namespace dtcrit {

namespace {

void theta_step(const Step& step, double theta, double dt) {
  if (theta == 0.5) return crank_nicolson_step(step, dt);
  const Rows potential = step.system.potential(step.state());
  if (theta < 1) {
    step.system.apply_diffusion(potential, step.system.spare_potential());
    add_scaled(potential, (1 - theta) * dt, step.system.spare_potential());
  }
  if (theta > 0) step.system.solve_diffusion(theta * dt, potential);
}

std::string name_of_theta(double theta) {
  return theta == 1 ? "backward Euler" : theta == 0.5 ? "Crank-Nicolson" : fmt::format("theta = {:g}", theta);
}

}  // namespace

void set_splitting(Scheme& scheme, const std::string& cells, ImplicitDiffusion diffusion,
                   const SplittingOptions& options, AdvanceCells advance_cells) {
  const double theta = options.theta.value_or(diffusion == ImplicitDiffusion::BackwardEuler ? 1 : 0.5);
  const double first_share = options.splitting_theta;
  scheme.description =
      fmt::format("{}, {}, {} diffusion",
                  first_share == 1 ? "Godunov splitting" : fmt::format("splitting with theta = {:g}", first_share),
                  cells, name_of_theta(theta));
  scheme.splitting = options;
  scheme.implicit_diffusion = diffusion;
  scheme.explicit_diffusion = theta < 0.5;
  if (first_share != 0 && first_share != 1) scheme.evaluations *= 2;
  const bool has_exact_cells = scheme.solves_cells_accurately && !options.gates_first && !options.holds_potential;
  if (has_exact_cells && theta == 0.5 && first_share == 0.5) scheme.order = 2;
  scheme.step = [=, advance_cells = std::move(advance_cells)](const Step& step) {
    const double cell_dt = options.cell_share * step.dt;
    const auto cells_for = [&](double from, double share) {
      if (share == 0) return;
      step.system.for_each_block(
          [&](Block& block) { advance_cells(step, block, step.time + from * step.dt, share * cell_dt); });
    };
    cells_for(0, first_share);
    theta_step(step, theta, options.diffusion_share * step.dt);
    cells_for(first_share, 1 - first_share);
  };
}

Scheme with_splitting(const Scheme& scheme, const SplittingOptions& options) {
  Scheme other = scheme.with_options(options);
  other.methods = scheme.methods;
  return other;
}

}  // namespace dtcrit
