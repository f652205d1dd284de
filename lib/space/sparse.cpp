#include "lib/space/sparse.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

class Cholesky final : public LinearSolver {
 public:
  explicit Cholesky(const SparseMatrix& matrix) {
    std::vector<Eigen::Triplet<double>> entries;
    for (std::size_t row = 0; row < matrix.size(); ++row) {
      for (std::size_t k = matrix.pattern->starts[row]; k < matrix.pattern->starts[row + 1]; ++k) {
        entries.emplace_back(static_cast<int>(row), static_cast<int>(matrix.pattern->columns[k]), matrix.values[k]);
      }
    }
    const auto size = static_cast<Eigen::Index>(matrix.size());
    Eigen::SparseMatrix<double> assembled(size, size);
    assembled.setFromTriplets(entries.begin(), entries.end());
    if (factors_.compute(assembled).info() != Eigen::Success)
      throw SolverError("the mesh's matrix could not be factored");
  }

  void solve(std::span<double> values) override {
    Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
    solution_ = factors_.solve(vector);
    vector = solution_;
  }

 private:
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors_;
  Eigen::VectorXd solution_;
};

/// Works on the matrix scaled to a unit diagonal, which is the Jacobi preconditioner at no cost per iteration.
class ConjugateGradients final : public LinearSolver {
 public:
  ConjugateGradients(SparseMatrix matrix, double tolerance, std::size_t threads)
      : matrix_(std::move(matrix)),
        tolerance_(tolerance),
        threads_(threads),
        scale_(matrix_.size()),
        x_(scale_),
        residual_(scale_),
        direction_(scale_),
        product_(scale_),
        previous_(scale_) {
    const SparsePattern& pattern = *matrix_.pattern;
    for (std::size_t row = 0; row < scale_.size(); ++row)
      scale_[row] = 1 / std::sqrt(matrix_.values[matrix_.index(row, row)]);
    for (std::size_t row = 0; row < scale_.size(); ++row) {
      for (std::size_t k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k)
        matrix_.values[k] *= scale_[row] * scale_[pattern.columns[k]];
    }
  }

  void solve(std::span<double> values) override {
    const double target = tolerance_ * tolerance_ * sum([&](std::size_t i) {
                            values[i] *= scale_[i];
                            return values[i] * values[i];
                          });
    if (!std::isfinite(target)) return;  // a diverged run, which its monitor reports
    // previous_ holds the matrix times x_, so the best multiple of x_ costs no product.
    const double energy = sum([&](std::size_t i) { return x_[i] * previous_[i]; });
    const double multiple = energy > 0 ? sum([&](std::size_t i) { return x_[i] * values[i]; }) / energy : 0;
    double squared = sum([&](std::size_t i) {
      x_[i] *= multiple;
      direction_[i] = residual_[i] = values[i] - multiple * previous_[i];
      return residual_[i] * residual_[i];
    });
    constexpr int budget = 20'000;
    for (int iteration = 0; squared > target && squared > 1e-280; ++iteration) {
      if (iteration == budget) throw SolverError("conjugate gradients did not converge on this mesh");
      const double length = squared / matrix_.multiply(direction_, product_, threads_);
      const double next = sum([&, length](std::size_t i) {
        x_[i] += length * direction_[i];
        residual_[i] -= length * product_[i];
        return residual_[i] * residual_[i];
      });
      sum([&, turn = next / squared](std::size_t i) { return direction_[i] = residual_[i] + turn * direction_[i]; });
      squared = next;
    }
    sum([&](std::size_t i) {
      previous_[i] = values[i] - residual_[i];
      return values[i] = x_[i] * scale_[i];
    });
  }

 private:
  template <class Term>
  double sum(Term term) const {
    return parallel_sum(scale_.size(), threads_, [&](std::size_t begin, std::size_t end) {
      const Term local = term;
      double total = 0;
#pragma omp simd reduction(+ : total)
      for (std::size_t i = begin; i < end; ++i) total += local(i);
      return total;
    });
  }

  SparseMatrix matrix_;
  double tolerance_;
  std::size_t threads_;
  std::vector<double> scale_, x_, residual_, direction_, product_, previous_;
};

}  // namespace

std::size_t SparseMatrix::index(std::size_t row, std::size_t column) const {
  const std::uint32_t* const columns = pattern->columns.data();
  return static_cast<std::size_t>(
      std::lower_bound(columns + pattern->starts[row], columns + pattern->starts[row + 1], column) - columns);
}

double SparseMatrix::multiply(std::span<const double> x, std::span<double> out, std::size_t threads) const {
  return parallel_sum(size(), threads, [&](std::size_t begin, std::size_t end) {
    const std::size_t* const starts = pattern->starts.data();
    const std::uint32_t* const columns = pattern->columns.data();
    const double* const entries = values.data();
    double product = 0;
    for (std::size_t row = begin; row < end; ++row) {
      // Two sums halve the chain of dependent additions.
      double even = 0;
      double odd = 0;
      std::size_t k = starts[row];
      for (; k + 1 < starts[row + 1]; k += 2) {
        even += entries[k] * x[columns[k]];
        odd += entries[k + 1] * x[columns[k + 1]];
      }
      if (k < starts[row + 1]) even += entries[k] * x[columns[k]];
      out[row] = even + odd;
      product += (even + odd) * x[row];
    }
    return product;
  });
}

SparseMatrix SparseMatrix::pruned() const {
  constexpr double round_off = 1e-13;
  std::vector<double> diagonal(size());
  for (std::size_t row = 0; row < size(); ++row) diagonal[row] = values[index(row, row)];
  auto kept = std::make_shared<SparsePattern>(SparsePattern{{0}, {}});
  SparseMatrix result{kept, {}};
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t k = pattern->starts[row]; k < pattern->starts[row + 1]; ++k) {
      const std::uint32_t column = pattern->columns[k];
      if (column != row && std::abs(values[k]) <= round_off * std::min(diagonal[row], diagonal[column])) continue;
      kept->columns.push_back(column);
      result.values.push_back(values[k]);
    }
    kept->starts.push_back(kept->columns.size());
  }
  return result;
}

double SparseMatrix::off_diagonal_share() const {
  double largest = 0;
  for (std::size_t row = 0; row < size(); ++row) {
    double sum = 0;
    for (std::size_t k = pattern->starts[row]; k < pattern->starts[row + 1]; ++k) sum += std::abs(values[k]);
    largest = std::max(largest, sum / values[index(row, row)] - 1);
  }
  return largest;
}

std::unique_ptr<LinearSolver> direct_solver(const SparseMatrix& matrix) { return std::make_unique<Cholesky>(matrix); }

std::unique_ptr<LinearSolver> conjugate_gradients(SparseMatrix matrix, double tolerance, std::size_t threads) {
  return std::make_unique<ConjugateGradients>(std::move(matrix), tolerance, threads);
}

}  // namespace dtcrit
