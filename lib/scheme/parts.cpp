#include "lib/scheme/parts.hpp"

namespace dtcrit {

void explicit_euler_step(const Step& step, Exponential which) {
  System& system = step.system;
  const Rows diffusion = system.spare_potential();
  system.apply_diffusion(system.potential(step.state()), diffusion);
  system.for_each_block([&](Block& block) {
    const Rows y = block.of(step.state());
    euler_step(block, y, step.time, step.dt, which);
    add_scaled(system.potential(y), step.dt, block.of(diffusion));
  });
}

void imex_euler_step(const Step& step, Exponential which) {
  step.system.for_each_block(
      [&](Block& block) { euler_step(block, block.of(step.state()), step.time, step.dt, which); });
  step.system.solve_diffusion(step.dt, step.system.potential(step.state()));
}

void begin_crank_nicolson(const Step& step) {
  copy_rows(step.system.spare_potential(), step.system.potential(step.state()));
}

void end_crank_nicolson(const Step& step, double dt) {
  const Rows potential = step.system.potential(step.state());
  const Rows old = step.system.spare_potential();
  add_scaled(potential, 1, old);
  step.system.solve_diffusion(dt / 2, potential);
  add_scaled(potential, -1, old);
}

void strang_step(const Step& step, CellStep advance_cells) {
  const double half = step.dt / 2;
  step.system.for_each_block([&](Block& block) { advance_cells(block, block.of(step.state()), step.time, half); });
  crank_nicolson_step(step, step.dt);
  step.system.for_each_block(
      [&](Block& block) { advance_cells(block, block.of(step.state()), step.time + half, half); });
}

}  // namespace dtcrit
