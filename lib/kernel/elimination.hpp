#pragma once

#include "lib/kernel/cell.hpp"
#include "lib/kernel/row_program.hpp"

namespace dtcrit {

/// Gaussian elimination of I - gamma J at many nodes at once. J has the same sparse pattern at all of them, so one
/// order serves, and there is no pivoting.
class Elimination {
 public:
  /// The pattern must hold the diagonal. A `spared` state is left to the caller, who solves for it between forward()
  /// and backward().
  Elimination(std::size_t states, std::span<const JacobianEntry> pattern, std::size_t nodes,
              std::optional<std::size_t> spared = std::nullopt);

  /// `jacobian` has a row for each entry of the pattern.
  void factor(const Rows& jacobian, double gamma);
  /// Together these replace the right-hand side by the solution.
  void forward(const Rows& values) { forward_.run(values, factors_.view()); }
  void backward(const Rows& values) { backward_.run(values, factors_.view()); }

  /// What is left of the spared state's diagonal entry at each node, less 1.
  [[nodiscard]] const double* spared_diagonal() { return factors_.view()[spared_slot_]; }

 private:
  RowProgram elimination_, forward_, backward_;
  Field factors_;
  std::size_t spared_slot_ = 0;
};

}  // namespace dtcrit
