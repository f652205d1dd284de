#pragma once

#include "lib/space/sparse.hpp"

namespace dtcrit {

struct Eigenpair {
  double value = 0;
  std::vector<double> vector;
};

/// The largest eigenvalue of M^-1 S, to 0.1%. Throws SolverError if the iteration does not converge.
Eigenpair largest_eigenpair(const SparseMatrix& stiffness, std::span<const double> lumped_mass, std::size_t threads);
Eigenpair largest_eigenpair(const SparseMatrix& stiffness, const SparseMatrix& mass, std::size_t threads);

}  // namespace dtcrit
