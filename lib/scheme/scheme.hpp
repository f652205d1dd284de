#pragma once

#include <string>

#include "lib/scheme/state_methods.hpp"
#include "lib/scheme/system.hpp"

namespace dtcrit {

/// The states that a scheme keeps. Asking for more than its `memory` declares throws InputError.
class SchemeMemory : public std::span<const Rows> {
 public:
  SchemeMemory(std::span<const Rows> slots) : std::span<const Rows>(slots) {}
  SchemeMemory(const std::vector<Rows>& slots) : std::span<const Rows>(slots) {}

  const Rows& operator[](std::size_t slot) const {
    if (slot >= size())
      throw InputError("a scheme uses memory[" + std::to_string(slot) + "], but declares a memory of " +
                       std::to_string(size()));
    return data()[slot];
  }
};

/// What a step function works on.
struct Step {
  System& system;
  /// memory[0] is the solution at `time`, and is to be advanced by `dt`. The rest is the scheme's own, and
  /// starts as zeros.
  SchemeMemory memory;
  /// For a scheme that remembers rates. They are kept apart because they are coefficients, not unknowns, of
  /// the linearised step.
  Rows previous_rates;
  double time = 0;
  double dt = 0;
  bool is_first = false;
  /// How many steps came before it. It may be left out once a scheme's start is over.
  std::size_t index = is_first ? 0 : SIZE_MAX - 1;
  std::span<const Rows> workspace{};  ///< whole states, whose values need not last beyond the step

  [[nodiscard]] const Rows& state() const { return memory[0]; }
};

/// How a splitting scheme advances the cells between two diffusion steps.
struct SplittingOptions {
  std::size_t substeps = 1;
  /// The other states move first with the potential frozen; then the potential moves, with their new values.
  bool gates_first = false;
  /// With CVODE cells: the other states move at a frozen potential, and that moves with their old values.
  bool holds_potential = false;
  std::optional<double> theta{};  ///< the implicit share of the diffusion step, in place of the scheme's own
  double splitting_theta = 1;     ///< the share of the cells' step that comes before diffusion's
  /// If set, `substeps` is only the most that forward Euler takes.
  std::optional<ErrorControl> adaptive{};

  // What some simulators do, although no user means it.
  bool stimulates_at_end = false;  ///< a pulse is sampled at the end of each step, and its own end counts
  double cell_share = 1;           ///< of the clock's step, by which the cells are advanced
  double diffusion_share = 1;      ///< likewise
};

enum class ImplicitDiffusion { BackwardEuler, CrankNicolson };

/// A time-stepping scheme. The flags choose the matrix for dt_theory and the rules for dt_predicted, so a wrong
/// one gives a wrong prediction. The confirming runs do not depend on them.
struct Scheme {
  std::string name;
  std::string description;
  std::string citation;
  int order = 1;
  std::size_t evaluations = 1;  ///< of the model in each step, by which the cost of a run is forecast
  std::size_t memory = 1;       ///< how many states the step function keeps, the solution included
  /// The states whose own linear term it integrates exactly. Their rows are left out of the theory's Jacobian.
  Exponential exponential = Exponential::None;
  /// It takes diffusion explicitly, or mostly so, and so the grid's fastest mode limits the step.
  bool explicit_diffusion = false;
  /// It extrapolates the gates' rates from the step before, and keeps them in Step::previous_rates.
  bool remembers_rates = false;
  bool guards_rates = false;           ///< it never uses an extrapolated rate that is positive
  bool has_correction_levels = false;  ///< its solution is a prediction plus corrections, each on its own course
  /// Advances Step::state() by Step::dt. It must keep all that it remembers in Step::memory, reach the model only
  /// through Block, and be linear in the memory when the model is. Blocks are visited on several threads at once.
  std::function<void(const Step&)> step{};
  SplittingOptions splitting{};
  /// Set by a scheme that can be built with other splitting options.
  std::function<Scheme(const SplittingOptions&)> with_options{};
  ImplicitDiffusion implicit_diffusion = ImplicitDiffusion::BackwardEuler;  ///< of a splitting scheme
  /// It advances the cells by Block::integrate(), so their stiffness sets no limit. `exponential` must be All.
  bool solves_cells_accurately = false;
  bool is_on_request = false;  ///< it is left out of the groups "paper" and "unsplit"
  std::string definition{};    ///< the text of the file that it was read from, if any
  /// It advances the cells by Block::advance() alone, so that `methods` may have groups.
  bool takes_methods = false;
  MethodChoice methods{};
  std::size_t workspace = 0;  ///< how many states Step::workspace has
};

/// A scheme that has `with_options`, with those, and with its methods kept.
Scheme with_splitting(const Scheme& scheme, const SplittingOptions& options);

/// How it steps each state of this model. Throws InputError if its methods do not fit the model.
StateMethods methods_of(const Scheme& scheme, const Model& model);

/// Throws InputError for a scheme that cannot be run.
inline void require_complete(const Scheme& scheme) {
  if (!scheme.step || scheme.memory == 0 || scheme.order < 1 || scheme.splitting.substeps == 0)
    throw InputError("the scheme '" + scheme.name +
                     "' needs a step function, and a memory, an order and substeps of at least 1");
}

}  // namespace dtcrit
