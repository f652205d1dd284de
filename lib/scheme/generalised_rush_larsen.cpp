#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {
namespace {

/// The exponential midpoint rule: each equation is linearised in its own state at the midpoint, and that
/// linear equation is solved exactly from the old value.
void exponential_midpoint_step(Block& block, const Rows& y, double time, double dt) {
  const Rows middle = block.scratch(0);
  copy_rows(middle, y);
  euler_step(block, middle, time, dt / 2, Exponential::All);
  const Reaction reaction = block.react(middle, time + dt / 2, Exponential::All);
  assign(
      reaction.derivative, [](double f, double a, double old, double half) { return f + a * (old - half); },
      reaction.derivative, reaction.rate, y, middle);
  block.damp(reaction, dt, Exponential::All);
  add_scaled(y, dt, reaction.derivative);
}

}  // namespace

Scheme generalised_rush_larsen_1() {
  return {.name = "grl1",
          .description = "generalised Rush-Larsen cells, backward Euler diffusion",
          .citation = "Marsh, Torabi Ziaratgahi and Spiteri (2012)",
          .exponential = Exponential::All,
          .step = [](const Step& step) { imex_euler_step(step, Exponential::All); },
          .takes_methods = true};
}

Scheme generalised_rush_larsen_2() {
  return {.name = "grl2",
          .description = "second-order generalised Rush-Larsen between two Crank-Nicolson half steps",
          .citation = "Sundnes, Artebrant, Skavhaug and Tveito (2009)",
          .order = 2,
          .evaluations = 2,
          .exponential = Exponential::All,
          .step = [](const Step& step) {
            crank_nicolson_step(step, step.dt / 2);
            step.system.for_each_block(
                [&](Block& block) { exponential_midpoint_step(block, block.of(step.state()), step.time, step.dt); });
            crank_nicolson_step(step, step.dt / 2);
          }};
}

}  // namespace dtcrit
