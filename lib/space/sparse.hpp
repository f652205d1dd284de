#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace dtcrit {

/// Compressed rows, with the columns of each row in order.
struct SparsePattern {
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> columns;
};

/// A symmetric matrix. Those of one mesh share their pattern.
struct SparseMatrix {
  std::shared_ptr<const SparsePattern> pattern;
  std::vector<double> values;

  [[nodiscard]] std::size_t size() const { return pattern->starts.size() - 1; }
  /// The place in `values` of an entry that is in the pattern.
  [[nodiscard]] std::size_t index(std::size_t row, std::size_t column) const;
  /// out = this * x. Returns x . out.
  double multiply(std::span<const double> x, std::span<double> out, std::size_t threads) const;
  /// Without the entries that are zero but for round-off, as those across the diagonals of a regular grid are.
  [[nodiscard]] SparseMatrix pruned() const;
  /// The largest share of its diagonal entry that the rest of a row adds up to, in size.
  [[nodiscard]] double off_diagonal_share() const;
};

/// Solves with one positive definite matrix, many times.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;
  /// Replaces the right-hand side by the solution.
  virtual void solve(std::span<double> values) = 0;
};

/// Factors once, by sparse Cholesky.
std::unique_ptr<LinearSolver> direct_solver(const SparseMatrix& matrix);
/// Jacobi-preconditioned conjugate gradients, started from the best multiple of the previous solution. The
/// tolerance is relative to the right-hand side.
std::unique_ptr<LinearSolver> conjugate_gradients(SparseMatrix matrix, double tolerance, std::size_t threads);

/// Chebyshev's iteration, started from an extrapolation of the last three solutions. It needs an off-diagonal share
/// below 1. Well below it, it converges as fast as conjugate gradients, in one pass over the vectors and not three.
std::unique_ptr<LinearSolver> chebyshev_iteration(const SparseMatrix& matrix, double tolerance, std::size_t threads);

}  // namespace dtcrit
