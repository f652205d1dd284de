#pragma once

#include "lib/kernel/elimination.hpp"

namespace dtcrit {

/// Solves with I - gamma (J + A) on a cable, as an implicit integrator must.
///
/// The potential is eliminated last; what is left of it is a tridiagonal system along the cable. There is no
/// pivoting: the integrator answers a poor solve by shortening its step, which restores diagonal dominance.
class NewtonMatrix {
 public:
  /// `coupling` is D / dx^2, and `mass_side` the mass matrix's entry beside its diagonal.
  NewtonMatrix(const Cell& cell, std::size_t nodes, double coupling, double mass_side = 0);

  /// In the order of the cell's Jacobian pattern.
  void set_jacobian(std::size_t node, std::span<const double> entries);
  void factor(double gamma);
  /// Replaces the right-hand side by the solution.
  void solve(const Rows& values);

 private:
  void factor_along_cable(double weight);
  void solve_along_cable(double* potential) const;

  std::size_t nodes_;
  double coupling_;
  double mass_side_;
  std::size_t potential_;
  Elimination elimination_;
  Field jacobian_;

  std::vector<double> inverse_pivots_;
  std::vector<double> lowers_, uppers_;
};

}  // namespace dtcrit
