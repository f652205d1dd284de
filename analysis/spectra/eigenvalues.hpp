#pragma once

#include "lib/scheme/fourier_mode.hpp"

namespace dtcrit {

using Complex = std::complex<double>;

/// Rescales the states until each row is about as large as its column. Eigenvalues do not change, but
/// without it they can be badly wrong when states differ by many orders of magnitude.
void balance(Matrix& matrix);

/// Throws SolverError if an entry is not finite or the iteration fails.
std::vector<Complex> eigenvalues(const Matrix& matrix);

/// The same for a group of up to 150 coupled states. For a larger one, estimates of its outermost eigenvalues take a
/// fraction of the time. An isolated one is exact, and the edge of a crowd of them is right to about 1e-4.
std::vector<Complex> outer_eigenvalues(const Matrix& matrix);

/// The one of those with the most negative real part.
Complex estimate_leftmost_eigenvalue(const Matrix& matrix);
/// The eigenvalue with the most negative real part.
Complex leftmost_eigenvalue(const Matrix& matrix);
/// Of the outer eigenvalues. Infinite if an entry has overflowed.
double spectral_radius(const Matrix& matrix);

/// A real eigenvalue, or the upper one of a complex pair.
struct Eigenmode {
  Complex eigenvalue;
  std::vector<double> shares;  ///< the sizes of its participation factors, which are scaled to add up to 1
};

/// Throws SolverError as eigenvalues() does.
std::vector<Eigenmode> eigenmodes(const Matrix& matrix);

/// The state with the largest participation factor |left_i right_i| in a mode. It does not depend on units.
std::size_t dominant_state(Matrix matrix, Complex eigenvalue);

}  // namespace dtcrit
