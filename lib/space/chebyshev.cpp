#include <algorithm>
#include <array>
#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/space/sliced_matrix.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

/// What is off the diagonal, divided by minus the diagonal.
SlicedMatrix scaled_neighbours(const SparseMatrix& matrix) {
  const SparsePattern& pattern = *matrix.pattern;
  auto neighbours = std::make_shared<SparsePattern>(SparsePattern{{0}, {}});
  std::vector<double> weights;
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    const double inverse_diagonal = 1 / matrix.values[matrix.index(row, row)];
    for (std::size_t k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
      if (pattern.columns[k] == row) continue;
      neighbours->columns.push_back(pattern.columns[k]);
      weights.push_back(-matrix.values[k] * inverse_diagonal);
    }
    neighbours->starts.push_back(weights.size());
  }
  return SlicedMatrix({neighbours, std::move(weights)});
}

/// Solves x = b + N x, where N is that. Its eigenvalues are real, and lie within the off-diagonal share of zero.
class ChebyshevIteration final : public LinearSolver {
 public:
  ChebyshevIteration(const SparseMatrix& matrix, double tolerance, std::size_t threads)
      : radius_(matrix.off_diagonal_share()),
        tolerance_(tolerance),
        threads_(threads),
        neighbours_(scaled_neighbours(matrix)),
        inverse_diagonal_(matrix.size()),
        b_(neighbours_.padded_size()),
        other_(b_) {
    solutions_.fill(other_);
    for (std::size_t row = 0; row < matrix.size(); ++row)
      inverse_diagonal_[row] = 1 / matrix.values[matrix.index(row, row)];
  }

  void solve(std::span<double> values) override {
    const double squared_size = scale_and_guess(values);
    if (!std::isfinite(squared_size)) return;  // a diverged run, which its monitor reports
    std::vector<double>& x = solutions_[0];
    double squared_residual = sweep(1);
    // A scheme that solves several equations in turn leaves no history to extrapolate.
    if (!(squared_residual <= squared_size)) {
      solves_without_history_ = retry_after;
      std::ranges::copy(b_, x.begin());
      squared_residual = sweep(1);
    }
    // A sweep measures the residual of the iterate before its own, which is smaller by the radius or more.
    const double target = std::max(1e-280, tolerance_ * tolerance_ * squared_size);
    double weight = 2;
    for (int sweeps = 1; radius_ * radius_ * squared_residual > target; ++sweeps) {
      if (sweeps == most_sweeps) throw SolverError("the diffusion solve did not converge on this mesh");
      weight = 1 / (1 - radius_ * radius_ * weight / 4);
      squared_residual = sweep(weight);
    }
    std::copy_n(x.begin(), values.size(), values.begin());
  }

 private:
  static constexpr int retry_after = 32;
  static constexpr int most_sweeps = 10'000;

  /// Makes b from `values`, and solutions_[0] into the first guess. Returns the square of b's length.
  double scale_and_guess(std::span<const double> values) {
    std::rotate(solutions_.begin(), solutions_.end() - 1, solutions_.end());
    const bool extrapolates = solves_without_history_ == 0;
    solves_without_history_ = std::max(0, solves_without_history_ - 1);
    return parallel_sum(values.size(), threads_, [&](std::size_t begin, std::size_t end) {
      double* const oldest = solutions_[0].data();
      const double* const newest = solutions_[1].data();
      const double* const older = solutions_[2].data();
      double* const scaled = b_.data();
      const double* const scales = inverse_diagonal_.data();
      double squares = 0;
#pragma omp simd reduction(+ : squares)
      for (std::size_t i = begin; i < end; ++i) {
        const double b = scaled[i] = values[i] * scales[i];
        const double extrapolated = oldest[i] + 3 * (newest[i] - older[i]);
        oldest[i] = extrapolates ? extrapolated : b;
        squares += b * b;
      }
      return squares;
    });
  }

  /// Moves on to the next iterate. Returns the square of the present one's residual.
  double sweep(double weight) {
    const double squared = parallel_sum(b_.size(), threads_, [&](std::size_t begin, std::size_t end) {
      return neighbours_.relax(solutions_[0].data(), b_.data(), weight, other_.data(), begin, end);
    });
    solutions_[0].swap(other_);
    return squared;
  }

  double radius_;
  double tolerance_;
  std::size_t threads_;
  SlicedMatrix neighbours_;
  std::vector<double> inverse_diagonal_;
  std::vector<double> b_;
  std::vector<double> other_;                     ///< the iterate before the present one
  std::array<std::vector<double>, 3> solutions_;  ///< the newest first
  int solves_without_history_ = 3;
};

}  // namespace

std::unique_ptr<LinearSolver> chebyshev_iteration(const SparseMatrix& matrix, double tolerance, std::size_t threads) {
  return std::make_unique<ChebyshevIteration>(matrix, tolerance, threads);
}

}  // namespace dtcrit
