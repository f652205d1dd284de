#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "lib/support/wide_vectors.hpp"

namespace dtcrit {

/// Rows are padded to a multiple of this many nodes, so that vector code needs no remainder loop.
inline constexpr std::size_t row_alignment = 8;

constexpr std::size_t padded(std::size_t nodes) { return (nodes + row_alignment - 1) / row_alignment * row_alignment; }

/// A view of structure-of-arrays data: one row for each state, one column for each node.
struct Rows {
  double* data = nullptr;
  std::size_t stride = 0;
  std::size_t count = 0;
  std::size_t width = 0;

  [[nodiscard]] double* operator[](std::size_t index) const { return data + index * stride; }
  [[nodiscard]] Rows rows(std::size_t first, std::size_t number = 1) const {
    return {(*this)[first], stride, number, width};
  }
  [[nodiscard]] Rows columns(std::size_t begin, std::size_t end) const {
    return {data + begin, stride, count, end - begin};
  }
  [[nodiscard]] bool is_gapless() const { return stride == width; }
  [[nodiscard]] std::span<double> span(std::size_t index = 0) const { return {(*this)[index], width}; }
};

/// Calls visit(element...) with a reference to the same element of each of the rows, for all elements in any order.
/// Doing several things in one such pass spares the cache.
template <class Visit, class... Others>
DTCRIT_WIDE_VECTORS void for_each_element(Visit visit, const Rows& first, const Others&... others) {
  // Rows that follow each other without gaps are one long row, which spares a short cable the cost of many loops.
  const bool is_gapless = first.is_gapless() && (others.is_gapless() && ...);
  const std::size_t width = is_gapless ? first.width * first.count : first.width;
  const std::size_t rows = is_gapless ? 1 : first.count;
  for (std::size_t row = 0; row < rows; ++row) {
    [width, visit](auto*... operands) {
#pragma omp simd
      for (std::size_t node = 0; node < width; ++node) visit(operands[node]...);
    }(first[row], others[row]...);
  }
}

/// out = formula(in...), element by element. `out` may be one of the inputs.
template <class Formula, class... Inputs>
void assign(const Rows& out, Formula formula, const Inputs&... in) {
  for_each_element([formula](double& result, const auto&... operands) { result = formula(operands...); }, out, in...);
}

inline void copy_rows(const Rows& out, const Rows& in) {
  assign(
      out, [](double x) { return x; }, in);
}

/// out += factor * in
void add_scaled(const Rows& out, double factor, const Rows& in);

/// Owns zero-initialised rows, each starting on a cache line.
class Field {
 public:
  Field() = default;
  Field(std::size_t count, std::size_t width) : stride_(padded(width)), count_(count), width_(width) {
    // Long rows a multiple of 512 bytes apart would compete for the same cache sets.
    if (stride_ > 64 && stride_ % 64 == 0) stride_ += row_alignment;
    // One line more, as the last vector of a block that starts off a line may read beyond the last row.
    lines_.resize(count * stride_ / row_alignment + 1);
  }

  /// As the constructor, but the states of a single cell follow each other without padding, so that a loop over them
  /// is one short loop. Such rows suit only a kernel of one lane.
  static Field compact(std::size_t count, std::size_t width) {
    if (width != 1) return {count, width};
    Field field(1, count);
    field.stride_ = field.width_ = 1;
    field.count_ = count;
    return field;
  }

  [[nodiscard]] Rows view() { return {reinterpret_cast<double*>(lines_.data()), stride_, count_, width_}; }

 private:
  struct alignas(row_alignment * sizeof(double)) Line {
    std::array<double, row_alignment> values;
  };

  std::size_t stride_ = 0;
  std::size_t count_ = 0;
  std::size_t width_ = 0;
  std::vector<Line> lines_;
};

}  // namespace dtcrit
