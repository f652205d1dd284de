#include <numbers>

#include "analysis/spectra/eigenvalues.hpp"
#include "lib/space/sliced_matrix.hpp"
#include "verification/tests/support.hpp"

/// The methods that take over from dense algebra and from factorisation in large problems.
namespace dtcrit::test {
namespace {

/// Each state of a ring is fed by its two neighbours. The eigenvalues are -2 + ahead w + behind / w, for the roots of
/// unity w. The states are scaled very unevenly.
Matrix ring_matrix(std::size_t size, double ahead, double behind) {
  const auto scale = [](std::size_t i) { return std::pow(10.0, static_cast<double>(i % 7)); };
  Matrix matrix(size);
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t next = (i + 1) % size;
    matrix(i, i) = -2;
    matrix(i, next) = ahead * scale(i) / scale(next);
    matrix(next, i) = behind * scale(next) / scale(i);
  }
  return matrix;
}

TEST(LargeSpectra, TheLeftmostOfACrowdIsExactAndItsEstimateIsClose) {
  const Matrix symmetric = ring_matrix(400, 1, 1);
  EXPECT_NEAR(leftmost_eigenvalue(symmetric).real(), -4, 1e-9);
  EXPECT_NEAR(estimate_leftmost_eigenvalue(symmetric).real(), -4, 2e-3);
  EXPECT_NEAR(spectral_radius(symmetric), 4, 2e-3);
  // With an odd size and a drift round the ring, the leftmost pair is complex.
  const Complex leftmost = leftmost_eigenvalue(ring_matrix(201, 1.5, 0.5));
  EXPECT_NEAR(leftmost.real(), -2 - 2 * std::cos(std::numbers::pi / 201), 1e-9);
  EXPECT_NEAR(std::abs(leftmost.imag()), std::sin(std::numbers::pi / 201), 1e-9);
}

TEST(LargeSpectra, AnIsolatedEigenvalueAndItsStateAreFound) {
  Matrix matrix = ring_matrix(300, 1, 1);
  matrix(17, 17) -= 30;
  // One link that decays faster by d holds a mode at -2 - sqrt(4 + d^2).
  const Complex leftmost = leftmost_eigenvalue(matrix);
  EXPECT_NEAR(leftmost.real(), -2 - std::sqrt(904.0), 1e-9);
  EXPECT_EQ(dominant_state(matrix, leftmost), 17);
}

SparseMatrix uneven_chain(std::size_t size) {
  auto pattern = std::make_shared<SparsePattern>(SparsePattern{{0}, {}});
  SparseMatrix matrix{pattern, {}};
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = row == 0 ? 0 : row - 1; column <= std::min(row + 1, size - 1); ++column) {
      pattern->columns.push_back(static_cast<std::uint32_t>(column));
      matrix.values.push_back(column == row ? 5 + static_cast<double>(row % 3) : -1);
    }
    pattern->starts.push_back(pattern->columns.size());
  }
  return matrix;
}

TEST(LinearSolvers, SweepsEqualTheFactorsWhetherOrNotThePastIsAGuide) {
  const SparseMatrix matrix = uneven_chain(3000);
  EXPECT_NEAR(matrix.off_diagonal_share(), 0.4, 1e-12);
  const auto exact = direct_solver(matrix);
  const std::array solvers{chebyshev_iteration(matrix, 1e-8, 1), chebyshev_iteration(matrix, 1e-8, 2)};
  for (int step = 0; step < 30; ++step) {
    // A front that moves smoothly, and from some step on changes its size wildly.
    const double size = step < 15 || step % 2 == 0 ? 1 : 1e-9;
    std::vector<double> expected(matrix.size());
    for (std::size_t i = 0; i < expected.size(); ++i)
      expected[i] = size * std::tanh(static_cast<double>(i) / 3 - 400 - 0.05 * step);
    std::array found{expected, expected};
    exact->solve(expected);
    for (std::size_t k = 0; k < 2; ++k) solvers[k]->solve(found[k]);
    EXPECT_EQ(found[0], found[1]);
    for (std::size_t i = 0; i < expected.size(); ++i) ASSERT_NEAR(found[0][i], expected[i], 2e-7 * size) << step;
  }
}

TEST(SlicedMatrix, RelaxesAsItsRowsDo) {
  // The first rows are regular, the next are not, some are empty, and the last fill no slice.
  constexpr std::uint32_t size = 45;
  auto pattern = std::make_shared<SparsePattern>(SparsePattern{{0}, {}});
  SparseMatrix matrix{pattern, {}};
  for (std::uint32_t row = 0; row < size; ++row) {
    for (std::uint32_t column = 0; column < size; ++column) {
      if (row < 16 ? column != row + 1 && column != row + 9 : row % 5 == 0 || (row * column) % 7 != 1) continue;
      pattern->columns.push_back(column);
      matrix.values.push_back(std::sin(row + 2.0 * column));
    }
    pattern->starts.push_back(matrix.values.size());
  }
  const SlicedMatrix sliced(matrix);
  std::vector<double> x(sliced.padded_size());
  std::vector<double> b = x;
  for (std::size_t row = 0; row < size; ++row) std::tie(x[row], b[row]) = std::pair(std::cos(row), std::sqrt(row));
  std::vector<double> product(size);
  matrix.multiply(std::span(x).first(size), product, 1);
  std::vector<double> out(x.size(), 1);
  const double squares = sliced.relax(x.data(), b.data(), 1.5, out.data(), 0, 24) +
                         sliced.relax(x.data(), b.data(), 1.5, out.data(), 24, x.size());
  double expected_squares = 0;
  for (std::size_t row = 0; row < size; ++row) {
    EXPECT_NEAR(out[row], 1 + 1.5 * (b[row] + product[row] - 1), 1e-13) << row;
    expected_squares += std::pow(b[row] + product[row] - x[row], 2);
  }
  EXPECT_NEAR(squares / expected_squares, 1, 1e-14);
}

}  // namespace
}  // namespace dtcrit::test
