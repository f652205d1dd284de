#pragma once

#include <string>

#include "lib/scheme/system.hpp"

namespace dtcrit {

/// What a step function works on.
struct Step {
  System& system;
  /// memory[0] is the solution at `time`, and is to be advanced by `dt`. The rest is the scheme's own, and
  /// starts as zeros.
  std::span<const Rows> memory;
  /// For a scheme that remembers rates. They are kept apart because they are coefficients, not unknowns, of
  /// the linearised step.
  Rows previous_rates;
  double time = 0;
  double dt = 0;
  bool is_first = false;

  [[nodiscard]] const Rows& state() const { return memory[0]; }
};

/// How a splitting scheme advances the cells between two diffusion steps.
struct SplittingOptions {
  std::size_t substeps = 1;
  /// The other states move first with the potential frozen; then the potential moves, with their new values.
  bool gates_first = false;
};

struct Scheme {
  std::string name;
  std::string description;
  std::string citation;
  int order = 1;
  std::size_t evaluations = 1;  ///< of the model in each step
  std::size_t memory = 1;       ///< how many states the step function keeps, the solution included
  Exponential exponential = Exponential::None;
  bool explicit_diffusion = false;
  bool remembers_rates = false;
  bool guards_rates = false;           ///< it never uses an extrapolated rate that is positive
  bool has_correction_levels = false;  ///< its solution is a prediction plus corrections, each on its own course
  std::function<void(const Step&)> step{};
  SplittingOptions splitting{};
  /// Set by a scheme that can be built with other splitting options.
  std::function<Scheme(const SplittingOptions&)> with_options{};
};

}  // namespace dtcrit
