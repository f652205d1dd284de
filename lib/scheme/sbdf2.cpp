#include "lib/scheme/catalogue.hpp"

namespace dtcrit {
namespace {

/// (3/2 - dt A) y(n+1) = 2 (y(n) + dt f(n)) - past, where past = y(n-1) / 2 + dt f(n-1).
/// The first step is forward-backward Euler, whose local error of order 2 keeps the global order.
void sbdf2_step(const Step& step) {
  const double dt = step.dt;
  step.system.for_each_block([&](Block& block) {
    const Rows y = block.of(step.state());
    const Rows past = block.of(step.memory[1]);
    const Rows f = block.derivative(y, step.time);
    const Rows next_past = block.scratch(0);
    assign(
        next_past, [dt](double now, double slope) { return now / 2 + dt * slope; }, y, f);
    if (step.is_first)
      add_scaled(y, dt, f);
    else
      assign(
          y, [dt](double now, double slope, double before) { return (2 * (now + dt * slope) - before) / 1.5; }, y, f,
          past);
    copy_rows(past, next_past);
  });
  step.system.solve_diffusion(step.is_first ? dt : dt / 1.5, step.system.potential(step.state()));
}

}  // namespace

Scheme sbdf2() {
  return {.name = "sbdf2",
          .description = "second-order semi-implicit backward differentiation",
          .citation = "Ascher, Ruuth and Wetton (1995)",
          .order = 2,
          .memory = 2,
          .step = sbdf2_step};
}

}  // namespace dtcrit
