#include "solvers/trajectory/newton_matrix.hpp"

namespace dtcrit {

NewtonMatrix::NewtonMatrix(const Cell& cell, std::size_t nodes, double coupling, double mass_side)
    : nodes_(nodes),
      coupling_(coupling),
      mass_side_(mass_side),
      potential_(cell.model().potential),
      elimination_(cell.size(), cell.jacobian_pattern(), nodes, potential_),
      jacobian_(Field::compact(cell.jacobian_pattern().size(), nodes)),
      inverse_pivots_(nodes),
      lowers_(nodes),
      uppers_(nodes) {}

void NewtonMatrix::set_jacobian(std::size_t node, std::span<const double> entries) {
  const Rows jacobian = jacobian_.view();
  for (std::size_t k = 0; k < entries.size(); ++k) jacobian[k][node] = entries[k];
}

void NewtonMatrix::factor(double gamma) {
  // With their padding the rows are one long row.
  elimination_.factor(jacobian_.view().columns(0, jacobian_.view().stride), gamma);
  factor_along_cable(gamma * coupling_);
}

/// With d what elimination leaves of each node's block, the system is (M d - weight K) x = M b. The ends are mirrored.
void NewtonMatrix::factor_along_cable(double weight) {
  const double* const diagonal = elimination_.spared_diagonal();
  const auto pull_of = [&](std::size_t neighbour) { return weight - mass_side_ * (1 + diagonal[neighbour]); };
  for (std::size_t i = 0; i < nodes_; ++i) {
    lowers_[i] = i == 0 ? 0 : (i + 1 == nodes_ ? 2 : 1) * pull_of(i - 1);
    const double from_left = i == 0 ? 0 : lowers_[i] * uppers_[i - 1];
    inverse_pivots_[i] = 1 / ((1 - 2 * mass_side_) * (1 + diagonal[i]) + 2 * weight - from_left);
    uppers_[i] = i + 1 == nodes_ ? 0 : (i == 0 ? 2 : 1) * pull_of(i + 1) * inverse_pivots_[i];
  }
}

void NewtonMatrix::solve_along_cable(double* potential) const {
  double left = nodes_ > 1 ? potential[1] : 0;  // the right-hand side there, before it was overwritten
  for (std::size_t i = 0; i < nodes_; ++i) {
    const double right = i + 1 == nodes_ ? left : potential[i + 1];
    const double weighted = (1 - 2 * mass_side_) * potential[i] + mass_side_ * (left + right);
    left = potential[i];
    potential[i] = (weighted + (i == 0 ? 0 : lowers_[i] * potential[i - 1])) * inverse_pivots_[i];
  }
  for (std::size_t i = nodes_ - 1; i-- > 0;) potential[i] += uppers_[i] * potential[i + 1];
}

void NewtonMatrix::solve(const Rows& values) {
  elimination_.forward(values);
  solve_along_cable(values[potential_]);
  elimination_.backward(values);
}

}  // namespace dtcrit
