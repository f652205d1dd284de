#include <cmath>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {
namespace {

/// With f = a y + b, both a and b are extrapolated to the half step, and dy/dt = a y + b is solved exactly.
/// States that are not gates have a = 0, which makes this Adams-Bashforth 2.
void extrapolate_cells(const Step& step, Block& block, bool guarded) {
  const Rows y = block.of(step.state());
  const Rows old_a = block.of(step.previous_rates);
  const Rows old_b = block.of(step.memory[1]);
  const Reaction reaction = block.react(y, step.time, Exponential::Gates);
  const double weight = step.is_first ? 0 : 0.5;
  const double highest_rate = guarded ? 0 : HUGE_VAL;
  const auto extrapolate = [weight, highest_rate](double value, double& f, double& a, double& last_a, double& last_b) {
    const double slope = f;
    const double rate = a;
    const double rate_change = rate - last_a;
    const double lead = rate + weight * rate_change > highest_rate ? 0 : weight;
    f = slope + lead * (slope - last_a * value - last_b);
    a = rate + lead * rate_change;
    last_a = rate;
    last_b = slope - rate * value;
  };
  for_each_element(extrapolate, y, reaction.derivative, reaction.rate, old_a, old_b);
  block.damp(reaction, step.dt, Exponential::Gates);
  add_scaled(y, step.dt, reaction.derivative);
}

}  // namespace

Scheme rush_larsen_cnab(bool guarded) {
  return {.name = guarded ? "rl-cnab-guarded" : "rl-cnab",
          .description = guarded ? "rl-cnab, first order where an extrapolated rate is positive"
                                 : "second-order Rush-Larsen with Crank-Nicolson and Adams-Bashforth",
          .citation = "Perego and Veneziani (2009)",
          .order = 2,
          .memory = 2,
          .exponential = Exponential::Gates,
          .remembers_rates = true,
          .guards_rates = guarded,
          .step = [guarded](const Step& step) {
            begin_crank_nicolson(step);
            step.system.for_each_block([&](Block& block) { extrapolate_cells(step, block, guarded); });
            end_crank_nicolson(step, step.dt);
          }};
}

}  // namespace dtcrit
