#include "analysis/spectra/arnoldi.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dtcrit {
namespace {

double inner_product_of(std::span<const double> a, std::span<const double> b) {
  const std::size_t size = a.size();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

/// Returns the length that it had.
double normalise(std::span<double> vector) {
  const double length = std::sqrt(inner_product_of(vector, vector));
  for (double& entry : vector) entry /= length;
  return length;
}

}  // namespace

MatrixProduct sparse_product(const Matrix& matrix) {
  struct Entry {
    std::size_t row, column;
    double value;
  };
  std::vector<Entry> entries;
  for (std::size_t row = 0; row < matrix.size; ++row) {
    for (std::size_t column = 0; column < matrix.size; ++column) {
      if (matrix(row, column) != 0) entries.push_back({row, column, matrix(row, column)});
    }
  }
  return [entries = std::move(entries)](std::span<const double> in, std::span<double> out) {
    std::ranges::fill(out, 0.0);
    for (const auto& [row, column, value] : entries) out[row] += value * in[column];
  };
}

Matrix arnoldi_projection(const MatrixProduct& multiply, std::size_t size, std::size_t products) {
  constexpr double exhausted = 1e-12;  // of a product's length: what is left below this is round-off
  std::vector<std::vector<double>> basis(1, std::vector<double>(size));
  // Squares give the start no period, so that it has a share of every mode of a regular chain.
  for (std::size_t i = 0; i < size; ++i) basis[0][i] = std::sin(static_cast<double>(i * i + 1));
  normalise(basis[0]);
  Matrix projection(products);
  for (std::size_t k = 0; k < products; ++k) {
    std::vector<double> next(size);
    multiply(basis[k], next);
    const double length = std::sqrt(inner_product_of(next, next));
    // One pass leaves the basis short of orthogonal once an eigenvalue has converged.
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t j = 0; j <= k; ++j) {
        const double share = inner_product_of(basis[j], next);
        projection(j, k) += share;
        for (std::size_t i = 0; i < size; ++i) next[i] -= share * basis[j][i];
      }
    }
    const double left = normalise(next);
    if (k + 1 == products || !(left > exhausted * length)) break;
    projection(k + 1, k) = left;
    basis.push_back(std::move(next));
  }
  std::vector<std::size_t> used(basis.size());
  std::iota(used.begin(), used.end(), std::size_t{0});
  return projection.restricted(used);
}

}  // namespace dtcrit
