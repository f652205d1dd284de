#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {
namespace {

void set_stage(const Rows& stage, const Rows& y, double length, const Rows& slope) {
  assign(
      stage, [length](double value, double f) { return value + length * f; }, y, slope);
}

void midpoint_step(Block& block, const Rows& y, double time, double dt) {
  const Rows stage = block.scratch(0);
  set_stage(stage, y, dt / 2, block.derivative(y, time));
  add_scaled(y, dt, block.derivative(stage, time + dt / 2));
}

void classical_runge_kutta_step(Block& block, const Rows& y, double time, double dt) {
  const Rows stage = block.scratch(0);
  const Rows sum = block.scratch(1);
  Rows slope = block.derivative(y, time);
  copy_rows(sum, slope);
  for (const auto& [length, weight] : {std::pair{dt / 2, 2.0}, {dt / 2, 2.0}, {dt, 1.0}}) {
    set_stage(stage, y, length, slope);
    slope = block.derivative(stage, time + length);
    add_scaled(sum, weight, slope);
  }
  add_scaled(y, dt / 6, sum);
}

}  // namespace

Scheme strang_rk2() {
  return {.name = "cn-rk2",
          .description = "Strang splitting, Crank-Nicolson and the midpoint rule",
          .citation = "Strang (1968)",
          .order = 2,
          .evaluations = 4,
          .step = [](const Step& step) { strang_step(step, midpoint_step); }};
}

Scheme strang_rk4() {
  return {.name = "cn-rk4",
          .description = "Strang splitting, Crank-Nicolson and classical Runge-Kutta",
          .citation = "Strang (1968)",
          .order = 2,
          .evaluations = 8,
          .step = [](const Step& step) { strang_step(step, classical_runge_kutta_step); }};
}

}  // namespace dtcrit
