#pragma once

#include <functional>

#include "lib/scheme/fourier_mode.hpp"

namespace dtcrit {

/// Writes the product of some matrix with `in`.
using MatrixProduct = std::function<void(std::span<const double> in, std::span<double> out)>;

/// A product that visits only the entries that are not zero.
MatrixProduct sparse_product(const Matrix& matrix);

/// The matrix as seen within the space that so many products span (Arnoldi's method). The eigenvalues of the result
/// approach the matrix's outermost ones first. The start is fixed, so the result is the same on every call.
Matrix arnoldi_projection(const MatrixProduct& multiply, std::size_t size, std::size_t products);

}  // namespace dtcrit
