#pragma once

#include "lib/space/sparse.hpp"

namespace dtcrit {

/// A sparse matrix in slices of a few rows, which vector code takes at once. In most slices of a regular grid, the
/// rows' columns follow each other too, and need not be looked up.
class SlicedMatrix {
 public:
  static constexpr std::size_t slice_rows = 8;

  explicit SlicedMatrix(const SparseMatrix& matrix);

  /// With the rows of zeros that complete the last slice. Vectors must be this long.
  [[nodiscard]] std::size_t padded_size() const { return (slices_.size() - 1) * slice_rows; }

  /// Moves `out` by `weight` times its distance to b + this * x, in the whole slices from row `begin` to row `end`.
  /// Returns the square of x's distance to the same.
  double relax(const double* x, const double* b, double weight, double* out, std::size_t begin, std::size_t end) const;

 private:
  struct Slice {
    std::size_t first_entry;
    std::size_t first_column;
    bool is_regular;  ///< then only its first row's columns are kept
  };

  void add_slice(const SparseMatrix& matrix, std::size_t first_row);

  std::vector<Slice> slices_;           ///< and one that marks the end
  std::vector<double> entries_;         ///< by slice, then by place in the row, then by row
  std::vector<std::uint32_t> columns_;  ///< likewise
};

}  // namespace dtcrit
