#include "lib/space/sliced_matrix.hpp"

#include <algorithm>
#include <array>

#include "lib/support/wide_vectors.hpp"

namespace dtcrit {

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix) {
  for (std::size_t row = 0; row < matrix.size(); row += slice_rows) add_slice(matrix, row);
  slices_.push_back({entries_.size(), columns_.size(), false});
}

void SlicedMatrix::add_slice(const SparseMatrix& matrix, std::size_t first_row) {
  const SparsePattern& pattern = *matrix.pattern;
  const auto length_of = [&](std::size_t row) {
    return row < matrix.size() ? pattern.starts[row + 1] - pattern.starts[row] : 0;
  };
  std::size_t longest = 0;
  for (std::size_t lane = 0; lane < slice_rows; ++lane) longest = std::max(longest, length_of(first_row + lane));
  Slice& slice = slices_.emplace_back(Slice{entries_.size(), columns_.size(), true});
  for (std::size_t place = 0; place < longest; ++place) {
    for (std::size_t row = first_row; row < first_row + slice_rows; ++row) {
      const bool is_padding = place >= length_of(row);
      const auto column = is_padding ? static_cast<std::uint32_t>(row) : pattern.columns[pattern.starts[row] + place];
      slice.is_regular = slice.is_regular && (row == first_row || column == columns_.back() + 1);
      entries_.push_back(is_padding ? 0 : matrix.values[pattern.starts[row] + place]);
      columns_.push_back(column);
    }
  }
  if (!slice.is_regular) return;
  for (std::size_t place = 0; place < longest; ++place)
    columns_[slice.first_column + place] = columns_[slice.first_column + place * slice_rows];
  columns_.resize(slice.first_column + longest);
}

DTCRIT_WIDE_VECTORS
double SlicedMatrix::relax(const double* x, const double* b, double weight, double* out, std::size_t begin,
                           std::size_t end) const {
  std::array<double, slice_rows> squares{};
  for (std::size_t row = begin; row < end; row += slice_rows) {
    const Slice& slice = slices_[row / slice_rows];
    const double* const last = entries_.data() + slices_[row / slice_rows + 1].first_entry;
    const std::uint32_t* column = columns_.data() + slice.first_column;
    std::array<double, slice_rows> sums{};
#pragma omp simd
    for (std::size_t lane = 0; lane < slice_rows; ++lane) sums[lane] = b[row + lane];
    for (const double* entry = entries_.data() + slice.first_entry; entry != last; entry += slice_rows) {
      if (slice.is_regular) {
        const double* const neighbours = x + *column++;
#pragma omp simd
        for (std::size_t lane = 0; lane < slice_rows; ++lane) sums[lane] += entry[lane] * neighbours[lane];
      } else {
#pragma omp simd
        for (std::size_t lane = 0; lane < slice_rows; ++lane) sums[lane] += entry[lane] * x[column[lane]];
        column += slice_rows;
      }
    }
#pragma omp simd
    for (std::size_t lane = 0; lane < slice_rows; ++lane) {
      const double residual = sums[lane] - x[row + lane];
      const double old = out[row + lane];
      squares[lane] += residual * residual;
      out[row + lane] = weight == 1 ? sums[lane] : old + weight * (sums[lane] - old);
    }
  }
  double sum = 0;
  for (const double own : squares) sum += own;
  return sum;
}

}  // namespace dtcrit
