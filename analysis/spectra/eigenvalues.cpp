#include "analysis/spectra/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>

#include "lib/support/error.hpp"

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

void append_eigenvalues(Matrix block, std::vector<Complex>& values) {
  balance(block);
  Eigen::EigenSolver<Eigen::MatrixXd> solver;
  // QR can cycle on a matrix of unlucky structure; its transpose takes another path.
  if (solver.compute(view(block), false).info() != Eigen::Success) {
    solver.setMaxIterations(1000 * static_cast<Eigen::Index>(block.size));
    if (solver.compute(view(block).transpose(), false).info() != Eigen::Success)
      throw SolverError("an eigenvalue computation did not converge");
  }
  values.insert(values.end(), solver.eigenvalues().begin(), solver.eigenvalues().end());
}

}  // namespace

void balance(Matrix& matrix) {
  bool changed = true;
  for (int sweep = 0; changed && sweep < 20; ++sweep) {
    changed = false;
    for (std::size_t i = 0; i < matrix.size; ++i) {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < matrix.size; ++j) {
        row += j == i ? 0 : std::abs(matrix(i, j));
        column += j == i ? 0 : std::abs(matrix(j, i));
      }
      if (row == 0 || column == 0 || (row < 4 * column && column < 4 * row)) continue;
      const double factor =
          std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);  // a power of 2 adds no round-off
      for (std::size_t j = 0; j < matrix.size; ++j) {
        if (j == i) continue;
        matrix(i, j) /= factor;
        matrix(j, i) *= factor;
      }
      changed = true;
    }
  }
}

std::vector<Complex> eigenvalues(const Matrix& matrix) {
  if (!is_finite(matrix)) throw SolverError("the Jacobian is not finite");
  std::vector<Complex> values;
  const CoupledGroups coupled(matrix);
  for (const std::vector<std::size_t>& group : coupled.groups()) {
    if (group.size() == 1)
      values.emplace_back(matrix(group[0], group[0]));
    else
      append_eigenvalues(matrix.restricted(group), values);
  }
  return values;
}

Complex leftmost_eigenvalue(const Matrix& matrix) {
  const std::vector<Complex> values = eigenvalues(matrix);
  return *std::min_element(values.begin(), values.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
}

double spectral_radius(const Matrix& matrix) {
  if (!std::all_of(matrix.values.begin(), matrix.values.end(), [](double entry) { return std::abs(entry) < 1e100; }))
    return HUGE_VAL;
  double squared = 0;
  for (const Complex value : eigenvalues(matrix)) squared = std::max(squared, std::norm(value));
  return std::sqrt(squared);
}

/// By inverse iteration. A complex shift a + ib is applied in real arithmetic, as [[M - a, b], [-b, M - a]].
std::size_t dominant_state(Matrix matrix, Complex eigenvalue) {
  balance(matrix);
  const auto n = static_cast<Eigen::Index>(matrix.size);
  const Complex shift = eigenvalue * (1 + 1e-9) + 1e-12;
  Matrix shifted(2 * matrix.size);
  for (std::size_t i = 0; i < matrix.size; ++i) {
    for (std::size_t j = 0; j < matrix.size; ++j)
      shifted(i, j) = shifted(matrix.size + i, matrix.size + j) = matrix(i, j) - (i == j ? shift.real() : 0);
    shifted(i, matrix.size + i) = shift.imag();
    shifted(matrix.size + i, i) = -shift.imag();
  }
  const auto magnitudes = [n](const Eigen::MatrixXd& system) {
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(system);
    Eigen::VectorXd vector(2 * n);
    for (Eigen::Index i = 0; i < 2 * n; ++i) vector[i] = 1 + std::sin(static_cast<double>(i)) / 2;
    for (int iteration = 0; iteration < 2; ++iteration) vector = Eigen::VectorXd(factors.solve(vector)).normalized();
    std::vector<double> result;
    for (Eigen::Index i = 0; i < n; ++i) result.push_back(std::hypot(vector[i], vector[n + i]));
    return result;
  };
  std::vector<double> factors = magnitudes(view(shifted));
  const std::vector<double> left = magnitudes(view(shifted).transpose());
  std::transform(factors.begin(), factors.end(), left.begin(), factors.begin(), std::multiplies());
  return static_cast<std::size_t>(std::max_element(factors.begin(), factors.end()) - factors.begin());
}

}  // namespace dtcrit
