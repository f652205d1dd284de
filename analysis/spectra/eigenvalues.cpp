#include "analysis/spectra/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>

#include "analysis/spectra/arnoldi.hpp"
#include "dtcrit/errors.hpp"

namespace dtcrit {
namespace {

auto view(const Matrix& matrix) {
  const auto size = static_cast<Eigen::Index>(matrix.size);
  return Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>(matrix.values.data(),
                                                                                                  size, size);
}

bool is_finite(const Matrix& matrix) {
  return std::all_of(matrix.values.begin(), matrix.values.end(), [](double entry) { return std::isfinite(entry); });
}

/// The groups of states that all influence each other (Tarjan's algorithm). The matrix is block triangular
/// in them, so each has its own eigenvalues. That is quicker, and is exact for the repeated eigenvalues of
/// deferred correction, which QR would only find to the cube root of round-off.
class CoupledGroups {
 public:
  explicit CoupledGroups(const Matrix& matrix) : matrix_(matrix), order_(matrix.size) {
    for (std::size_t state = 0; state < matrix.size; ++state) visit(state);
  }

  [[nodiscard]] const std::vector<std::vector<std::size_t>>& groups() const { return groups_; }

 private:
  /// Returns the earliest unfinished state that this one reaches.
  std::size_t visit(std::size_t state) {
    if (order_[state] != 0) return order_[state];
    const std::size_t base = stack_.size();
    stack_.push_back(state);
    std::size_t earliest = order_[state] = ++visited_;
    for (std::size_t other = 0; other < matrix_.size; ++other) {
      if (matrix_(state, other) != 0) earliest = std::min(earliest, visit(other));
    }
    if (earliest < order_[state]) return earliest;
    for (const std::size_t member :
         groups_.emplace_back(stack_.begin() + static_cast<std::ptrdiff_t>(base), stack_.end()))
      order_[member] = finished;
    stack_.resize(base);
    return finished;
  }

  static constexpr std::size_t finished = SIZE_MAX;
  const Matrix& matrix_;
  std::vector<std::size_t> order_, stack_;
  std::size_t visited_ = 0;
  std::vector<std::vector<std::size_t>> groups_;
};

Eigen::EigenSolver<Eigen::MatrixXd> solved(const Matrix& block, bool with_vectors) {
  Eigen::EigenSolver<Eigen::MatrixXd> solver;
  // QR can cycle on a matrix of unlucky structure; its transpose takes another path.
  if (solver.compute(view(block), with_vectors).info() != Eigen::Success) {
    solver.setMaxIterations(1000 * static_cast<Eigen::Index>(block.size));
    if (solver.compute(view(block).transpose(), with_vectors).info() != Eigen::Success)
      throw SolverError("an eigenvalue computation did not converge");
  }
  return solver;
}

void append_eigenvalues(Matrix block, std::vector<Complex>& values) {
  balance(block);
  const Eigen::EigenSolver<Eigen::MatrixXd> solver = solved(block, false);
  values.insert(values.end(), solver.eigenvalues().begin(), solver.eigenvalues().end());
}

/// A dense solve costs the cube of the size, and Arnoldi's method overtakes it at about this many states.
constexpr std::size_t largest_dense_group = 150;
constexpr std::size_t arnoldi_products = 80;

void append_outer_eigenvalues(Matrix block, std::vector<Complex>& values) {
  if (block.size <= largest_dense_group) return append_eigenvalues(std::move(block), values);
  balance(block);
  append_eigenvalues(arnoldi_projection(sparse_product(block), block.size, arnoldi_products), values);
}

Complex leftmost_of(const std::vector<Complex>& values) {
  return *std::ranges::min_element(values, {}, [](Complex value) { return value.real(); });
}

/// A crowd of eigenvalues is spread out by inverting the matrix about a point just beyond it.
void append_left_eigenvalues(Matrix block, std::vector<Complex>& values) {
  constexpr double beyond = 1e-3;  // of the estimate's size; ten times its error
  if (block.size <= largest_dense_group) return append_eigenvalues(std::move(block), values);
  std::vector<Complex> found;
  append_outer_eigenvalues(block, found);
  const Complex estimate = leftmost_of(found);
  if (estimate.imag() != 0 || estimate.real() >= 0) return append_eigenvalues(std::move(block), values);
  const double shift = (1 + beyond) * estimate.real();
  Matrix shifted = block;
  balance(shifted);
  for (std::size_t i = 0; i < shifted.size; ++i) shifted(i, i) -= shift;
  const Eigen::PartialPivLU<Eigen::MatrixXd> factors(Eigen::MatrixXd(view(shifted)));
  const auto solve = [&](std::span<const double> in, std::span<double> out) {
    const Eigen::VectorXd solution = factors.solve(Eigen::VectorXd(Eigen::VectorXd::Map(in.data(), factors.rows())));
    std::ranges::copy(solution, out.begin());
  };
  found.clear();
  append_eigenvalues(arnoldi_projection(solve, block.size, arnoldi_products), found);
  const Complex nearest =
      shift + 1.0 / *std::ranges::max_element(found, {}, [](Complex value) { return std::abs(value); });
  // If the two disagree, the estimate was poor, as it can be for a matrix that is far from symmetric.
  const bool agrees = std::abs(nearest - estimate) < beyond / 2 * std::abs(estimate);
  if (!agrees) return append_eigenvalues(std::move(block), values);
  values.push_back(nearest);
}

/// M - ib in real arithmetic, which is [[M, b], [-b, M]].
Matrix with_imaginary_shift(const Matrix& matrix, double shift) {
  const std::size_t n = matrix.size;
  Matrix doubled(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) doubled(i, j) = doubled(n + i, n + j) = matrix(i, j);
    doubled(i, n + i) = shift;
    doubled(n + i, i) = -shift;
  }
  return doubled;
}

std::vector<Complex> by_groups(const Matrix& matrix, void (*append)(Matrix, std::vector<Complex>&)) {
  if (!is_finite(matrix)) throw SolverError("the Jacobian is not finite");
  std::vector<Complex> values;
  const CoupledGroups coupled(matrix);
  for (const std::vector<std::size_t>& group : coupled.groups()) {
    if (group.size() == 1)
      values.emplace_back(matrix(group[0], group[0]));
    else
      append(matrix.restricted(group), values);
  }
  return values;
}

}  // namespace

void balance(Matrix& matrix) {
  // Walking down the columns of a large matrix is slow, and most of it is zero.
  std::vector<std::vector<double*>> in_row(matrix.size);
  std::vector<std::vector<double*>> in_column(matrix.size);
  for (std::size_t i = 0; i < matrix.size; ++i) {
    for (std::size_t j = 0; j < matrix.size; ++j) {
      if (j != i && matrix(i, j) != 0) in_column[j].push_back(in_row[i].emplace_back(&matrix(i, j)));
    }
  }
  const auto size_of = [](const std::vector<double*>& entries) {
    double sum = 0;
    for (const double* entry : entries) sum += std::abs(*entry);
    return sum;
  };
  bool changed = true;
  for (int sweep = 0; changed && sweep < 20; ++sweep) {
    changed = false;
    for (std::size_t i = 0; i < matrix.size; ++i) {
      const double row = size_of(in_row[i]);
      const double column = size_of(in_column[i]);
      if (row == 0 || column == 0 || (row < 4 * column && column < 4 * row)) continue;
      // A power of 2 adds no round-off.
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (double* entry : in_row[i]) *entry /= factor;
      for (double* entry : in_column[i]) *entry *= factor;
      changed = true;
    }
  }
}

std::vector<Complex> eigenvalues(const Matrix& matrix) { return by_groups(matrix, append_eigenvalues); }

std::vector<Complex> outer_eigenvalues(const Matrix& matrix) { return by_groups(matrix, append_outer_eigenvalues); }

Complex estimate_leftmost_eigenvalue(const Matrix& matrix) { return leftmost_of(outer_eigenvalues(matrix)); }

Complex leftmost_eigenvalue(const Matrix& matrix) { return leftmost_of(by_groups(matrix, append_left_eigenvalues)); }

double spectral_radius(const Matrix& matrix) {
  if (!std::all_of(matrix.values.begin(), matrix.values.end(), [](double entry) { return std::abs(entry) < 1e100; }))
    return HUGE_VAL;
  double squared = 0;
  for (const Complex value : outer_eigenvalues(matrix)) squared = std::max(squared, std::norm(value));
  return std::sqrt(squared);
}

std::vector<Eigenmode> eigenmodes(const Matrix& matrix) {
  if (!is_finite(matrix)) throw SolverError("the Jacobian is not finite");
  std::vector<Eigenmode> modes;
  const CoupledGroups coupled(matrix);
  for (const std::vector<std::size_t>& group : coupled.groups()) {
    Matrix block = matrix.restricted(group);
    balance(block);
    const Eigen::EigenSolver<Eigen::MatrixXd> solver = solved(block, true);
    // A complex pair has two real columns here, which span its plane. Transposing changes no participation factor.
    const Eigen::MatrixXd& right = solver.pseudoEigenvectors();
    const Eigen::MatrixXd left = Eigen::PartialPivLU<Eigen::MatrixXd>(right).inverse();
    for (Eigen::Index k = 0, width = 1; k < right.cols(); k += width) {
      const Complex value = solver.eigenvalues()[k];
      width = value.imag() == 0 ? 1 : 2;
      Eigenmode& mode =
          modes.emplace_back(Eigenmode{{value.real(), std::abs(value.imag())}, std::vector<double>(matrix.size)});
      double sum = 0;
      for (Eigen::Index i = 0; i < right.rows(); ++i) {
        const double share = std::abs(right(i, k) * left(k, i) + (width == 2 ? right(i, k + 1) * left(k + 1, i) : 0));
        sum += mode.shares[group[static_cast<std::size_t>(i)]] = std::isfinite(share) ? share : std::abs(right(i, k));
      }
      for (double& share : mode.shares) share /= std::max(sum, 1e-300);
    }
  }
  return modes;
}

/// By inverse iteration.
std::size_t dominant_state(Matrix matrix, Complex eigenvalue) {
  balance(matrix);
  const auto n = static_cast<Eigen::Index>(matrix.size);
  const Complex shift = eigenvalue * (1 + 1e-9) + 1e-12;
  const bool is_real = shift.imag() == 0;
  for (std::size_t i = 0; i < matrix.size; ++i) matrix(i, i) -= shift.real();
  const Matrix shifted = is_real ? matrix : with_imaginary_shift(matrix, shift.imag());
  const auto magnitudes = [n, is_real](const Eigen::MatrixXd& system) {
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(system);
    Eigen::VectorXd vector(system.rows());
    for (Eigen::Index i = 0; i < system.rows(); ++i) vector[i] = 1 + std::sin(static_cast<double>(i)) / 2;
    for (int iteration = 0; iteration < 2; ++iteration) vector = Eigen::VectorXd(factors.solve(vector)).normalized();
    std::vector<double> result;
    for (Eigen::Index i = 0; i < n; ++i) result.push_back(std::hypot(vector[i], is_real ? 0 : vector[n + i]));
    return result;
  };
  std::vector<double> factors = magnitudes(view(shifted));
  const std::vector<double> left = magnitudes(view(shifted).transpose());
  std::transform(factors.begin(), factors.end(), left.begin(), factors.begin(), std::multiplies());
  return static_cast<std::size_t>(std::max_element(factors.begin(), factors.end()) - factors.begin());
}

}  // namespace dtcrit
