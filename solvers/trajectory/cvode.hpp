#pragma once

#include <memory>
#include <span>

namespace dtcrit {

/// dy/dt = f(t, y), with its own linear algebra.
class StiffProblem {
 public:
  virtual ~StiffProblem() = default;

  virtual void derivative(double time, double* y, double* out) = 0;
  /// Prepares to solve with I - gamma J. Unless `renew`, the last Jacobian will do.
  virtual void factor(double time, double* y, double gamma, bool renew) = 0;
  virtual void solve(double* values) = 0;
};

/// SUNDIALS' variable-order BDF integrator, a step at a time. The only file that touches SUNDIALS.
class Cvode {
 public:
  Cvode(StiffProblem& problem, std::span<const double> start, double relative_tolerance,
        std::span<const double> absolute_tolerances);
  ~Cvode();

  /// Forgets the past, as is needed after a jump, and goes on from the current state.
  void restart(double time, double stop_time, double longest_step);
  /// Returns false if no step could be taken.
  bool step();

  [[nodiscard]] double time() const;
  [[nodiscard]] double* state() const;
  /// From the integrator's polynomial, which is smoother than f where the problem is stiff.
  [[nodiscard]] double* slope() const;

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace dtcrit
