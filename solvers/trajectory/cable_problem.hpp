#pragma once

#include "lib/kernel/jacobian_lanes.hpp"
#include "lib/space/cable.hpp"
#include "solvers/setup/stimulus.hpp"
#include "solvers/trajectory/cvode.hpp"
#include "solvers/trajectory/history.hpp"
#include "solvers/trajectory/newton_matrix.hpp"

namespace dtcrit {

/// A cable's equations by the method of lines, for the stiff integrator. With no diffusion its nodes are
/// independent cells. A single cell is interpreted: that is over before it could have been compiled.
class CableProblem final : public StiffProblem {
 public:
  /// The cell must outlive it. `weights` holds those of each of the stimulus's trains, at every node.
  CableProblem(const Cell& cell, const Cable& cable, const Stimulus& stimulus,
               std::vector<std::vector<double>> weights);

  /// A view of the integrator's vector.
  [[nodiscard]] Rows rows(double* values) const { return {values, stride_, cell_.size(), nodes_}; }
  /// A vector for the integrator, with one value of each state repeated at every node.
  [[nodiscard]] std::vector<double> spread(std::span<const double> state) const;

  /// Between two jumps, time is kept off the ends, where the equations might take the other side.
  void confine_time(double begin, double end);
  /// From now on this state stands still.
  void freeze(std::size_t state) { is_frozen_[state] = true; }
  void freeze_potential() { freeze(cell_.model().potential); }

  void derivative(double time, double* y, double* out) override;
  void factor(double time, double* y, double gamma, bool renew) override;
  void solve(double* values) override { newton_.solve(rows(values)); }

  /// Where a solution slides along a discontinuity, no step meets a tolerance. This takes a short linearly
  /// implicit Euler step regardless, leaves its slope in `slope`, and returns the new time. Throws SolverError
  /// if the solution runs away.
  double force_step(double time, double end, double* y, std::vector<double>& slope, bool renew);

 private:
  double set_time(double time);
  void load(const Rows& state, std::size_t node);
  void refuse_blow_up(double time, double* y);

  const Cell& cell_;
  std::vector<Stimulus> trains_;
  std::vector<std::vector<double>> weights_;
  std::size_t nodes_;
  std::size_t stride_;
  std::unique_ptr<Diffusion> diffusion_;
  NewtonMatrix newton_;
  JacobianLanes jacobian_;
  Range interval_;
  std::vector<bool> is_frozen_;
  std::vector<double> inputs_, entries_, spread_, workspace_;
  Uniforms uniforms_;
};

/// The size below which each state's value no longer matters.
std::vector<double> negligible_sizes(const Model& model, std::span<const double> start);

/// The times in (begin, end) at which a stimulus or a time-dependent switch jumps, and then `end`.
std::vector<double> interval_ends(const Cell& cell, const Stimulus& stimulus, double begin, double end);

}  // namespace dtcrit
