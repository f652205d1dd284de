#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"
#include "lib/scheme/splitting.hpp"

namespace dtcrit {

namespace {

/// What a restart of the adaptive solver costs, in evaluations of the model.
constexpr std::size_t typical_evaluations = 100;

void integrate_cells(const Step& step, Block& block, double time, double dt, const SplittingOptions& options) {
  const Rows y = block.of(step.state());
  const Rows slope = step.system.potential(block.scratch(0));
  const auto take_slope = [&] { copy_rows(slope, step.system.potential(block.derivative(y, time))); };
  const bool is_frozen = options.gates_first || options.holds_potential;
  if (is_frozen && !options.gates_first) take_slope();
  block.integrate(y, time, dt, is_frozen);
  if (options.gates_first) take_slope();
  if (is_frozen) add_scaled(step.system.potential(y), dt, slope);
}

}  // namespace

Scheme godunov_adaptive(ImplicitDiffusion diffusion, const SplittingOptions& options) {
  Scheme scheme{.name = diffusion == ImplicitDiffusion::BackwardEuler ? "godunov-cvode-be" : "godunov-cvode-cn",
                .description = "",
                .citation = "Hindmarsh and others (2005)",
                .evaluations = typical_evaluations,
                .exponential = Exponential::All,
                .with_options = [=](const SplittingOptions& other) { return godunov_adaptive(diffusion, other); },
                .solves_cells_accurately = true,
                .is_on_request = true};
  SplittingOptions own = options;
  own.substeps = 1;
  set_splitting(scheme, own.gates_first || own.holds_potential ? "CVODE cells at a frozen potential" : "CVODE cells",
                diffusion, own, [own](const Step& step, Block& block, double time, double dt) {
                  integrate_cells(step, block, time, dt, own);
                });
  return scheme;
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
                step.system.for_each_block([&](Block& block) { integrate_cells(step, block, step.time, step.dt, {}); });
                crank_nicolson_step(step, step.dt / 2);
              },
          .solves_cells_accurately = true,
          .is_on_request = true};
}

}  // namespace dtcrit
