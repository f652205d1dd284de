#pragma once

#include <functional>

#include "dtcrit/errors.hpp"
#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// The reaction at some nodes. Its rows are valid until the block reacts again, and may be overwritten.
struct Reaction {
  Rows derivative;
  Rows rate;  ///< df_i/dy_i for the exponential states, and 0 for the others; empty if none was asked for
};

inline constexpr std::size_t scratch_slots = 2;

inline std::size_t checked_scratch_slot(std::size_t slot) {
  if (slot >= scratch_slots)
    throw InputError("a scheme has the scratch slots 0 and 1; keep anything more in its memory");
  return slot;
}

/// A range of nodes small enough to stay in cache while a scheme works on it.
class Block {
 public:
  virtual ~Block() = default;

  /// This block's part of rows that span the whole system.
  [[nodiscard]] virtual Rows of(const Rows& whole) const = 0;
  /// Temporary space for one state; `slot` is 0 or 1, and any other throws InputError.
  virtual Rows scratch(std::size_t slot) = 0;
  virtual Reaction react(const Rows& state, double time, Exponential which) = 0;
  /// Multiplies each exponential state's derivative by (exp(a dt) - 1) / (a dt), where a is its rate.
  virtual void damp(const Reaction& reaction, double dt, Exponential which) = 0;

  /// Advances the cells alone by one Euler step, which is exponential in the chosen states. Those that the scheme
  /// gives methods of their own take these.
  virtual void advance(const Rows& state, double time, double dt, Exponential which) {
    const Reaction reaction = react(state, time, which);
    damp(reaction, dt, which);
    add_scaled(state, dt, reaction.derivative);
  }

  /// Puts the states that have a clamp back within it. That is done after each step anyway, and so only between
  /// substeps.
  virtual void clamp(const Rows& /*state*/) const {}

  /// Advances the cells alone over dt, with error control. If that fails, the state becomes NaN.
  virtual void integrate(const Rows& /*state*/, double /*time*/, double /*dt*/, bool /*freezes_potential*/) {
    throw InputError("this system has no adaptive cell solver");
  }

  /// Advances the cells alone by forward Euler substeps under error control, but by none shorter than dt over
  /// `most_substeps`. A linearised system takes those shortest ones, as they set the limit.
  virtual void advance_adaptively(const Rows& /*state*/, double /*time*/, double /*dt*/, std::size_t /*most_substeps*/,
                                  const ErrorControl& /*control*/) {
    throw InputError("this system has no adaptive cell solver");
  }

  Rows derivative(const Rows& state, double time) { return react(state, time, Exponential::None).derivative; }
};

/// dy/dt = f(y, t) + A y, where the diffusion operator A acts on the potential. A scheme sees only this, so
/// the same step function advances a tissue and yields the amplification matrix of a Fourier mode.
class System {
 public:
  virtual ~System() = default;

  /// Visits all nodes, perhaps on several threads at once.
  virtual void for_each_block(const std::function<void(Block&)>& visit) = 0;
  /// The rows of a state that diffuse.
  [[nodiscard]] virtual Rows potential(const Rows& state) const = 0;
  /// Temporary space shaped like the potential of the whole system.
  virtual Rows spare_potential() = 0;
  /// out = A potential
  virtual void apply_diffusion(const Rows& potential, const Rows& out) = 0;
  /// Replaces the potential u by the solution x of (I - weight A) x = u.
  virtual void solve_diffusion(double weight, const Rows& potential) = 0;
};

}  // namespace dtcrit
