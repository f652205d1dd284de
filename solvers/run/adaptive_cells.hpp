#pragma once

#include <cmath>
#include <utility>

#include "solvers/trajectory/cable_problem.hpp"

namespace dtcrit {

/// CVODE on the uncoupled cells of one block, started afresh in every step of a splitting scheme. The cells share
/// its steps, and each meets the tolerance.
class AdaptiveCells {
 public:
  /// `weights` has a row for each train, and a column for each cell. The cell must outlive it.
  AdaptiveCells(const Cell& cell, std::span<const Stimulus> trains, const Rows& weights, bool freezes_potential);

  /// From now on this state stands still.
  void freeze(std::size_t state) { cells_.freeze(state); }

  /// If the model cannot be solved, the state becomes NaN.
  void advance(const Rows& state, double time, double dt);

 private:
  /// A Jacobian costs more than the rest of a step, so the one of the step before serves until CVODE asks again.
  class Problem final : public StiffProblem {
   public:
    explicit Problem(CableProblem& cells) : cells_(cells) {}

    void begin_step() { may_reuse_ = ++steps_ % reuse_limit != 1; }
    void derivative(double time, double* y, double* out) override { cells_.derivative(time, y, out); }
    void factor(double time, double* y, double gamma, bool renew) override {
      cells_.factor(time, y, gamma, renew && !std::exchange(may_reuse_, false));
    }
    void solve(double* values) override { cells_.solve(values); }

   private:
    static constexpr std::size_t reuse_limit = 20;
    CableProblem& cells_;
    std::size_t steps_ = 0;
    bool may_reuse_ = false;
  };

  CableProblem cells_;
  Problem problem_{cells_};
  std::vector<double> buffer_;
  Cvode cvode_;
  double longest_step_ = HUGE_VAL;
};

}  // namespace dtcrit
