#pragma once

#include "lib/scheme/scheme.hpp"

/// Pieces that several schemes are made of.
namespace dtcrit {

/// One forward Euler step of the cells, exponential in the chosen states (Rush-Larsen).
inline void euler_step(Block& block, const Rows& y, double time, double dt, Exponential which) {
  block.advance(y, time, dt, which);
}

/// Euler for the cells and forward Euler for diffusion, both from the old state.
void explicit_euler_step(const Step& step, Exponential which);
/// Euler for the cells, then backward Euler for diffusion.
void imex_euler_step(const Step& step, Exponential which);

/// Crank-Nicolson for du/dt = A u + g in two calls. The first keeps u; the caller then adds dt g to it; the
/// second completes the step. It needs no product with A, since
/// (I - A dt/2)^-1 ((I + A dt/2) u + dt g) = (I - A dt/2)^-1 (2 u + dt g) - u.
void begin_crank_nicolson(const Step& step);
void end_crank_nicolson(const Step& step, double dt);

inline void crank_nicolson_step(const Step& step, double dt) {
  begin_crank_nicolson(step);
  end_crank_nicolson(step, dt);
}

using CellStep = void (*)(Block& block, const Rows& y, double time, double dt);

/// Half a step of the cells, a Crank-Nicolson step of diffusion, and half a step of the cells.
void strang_step(const Step& step, CellStep advance_cells);

}  // namespace dtcrit
