#include "lib/scheme/catalogue.hpp"

namespace dtcrit {
namespace {

/// (3/2 - dt A) y(n+1) = 2 (y(n) + dt f(n)) - past, where past = y(n-1) / 2 + dt f(n-1).
/// The first step is forward-backward Euler, whose local error of order 2 keeps the global order.
void sbdf2_step(const Step& step) {
  const double dt = step.dt;
  // In the first step these make the formula Euler's.
  const double weight = step.is_first ? 1 : 2.0 / 3;
  const double now_weight = step.is_first ? 1 : 2;
  const double past_weight = step.is_first ? 0 : 1;
  step.system.for_each_block([&](Block& block) {
    const Rows y = block.of(step.state());
    const Rows past = block.of(step.memory[1]);
    const Rows f = block.derivative(y, step.time);
    for_each_element(
        [=](double& value, double& before, double slope) {
          const double next_past = value / 2 + dt * slope;
          value = weight * (now_weight * (value + dt * slope) - past_weight * before);
          before = next_past;
        },
        y, past, f);
  });
  step.system.solve_diffusion(weight * dt, step.system.potential(step.state()));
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
