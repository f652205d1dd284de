#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

/// Compiles a function for AVX2 as well; the better version is chosen when the program loads.
#if defined(__x86_64__) && !defined(__clang__)
#define DTCRIT_WIDE_VECTORS [[gnu::target_clones("avx2", "default")]]
#else
#define DTCRIT_WIDE_VECTORS
#endif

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

/// out = formula(in...), element by element. `out` may be one of the inputs.
template <class Formula, class... Inputs>
DTCRIT_WIDE_VECTORS void assign(const Rows& out, Formula formula, const Inputs&... in) {
  // Rows that follow each other without gaps are one long row, which spares a short cable the cost of many loops.
  const bool is_gapless = out.is_gapless() && (in.is_gapless() && ...);
  const std::size_t width = is_gapless ? out.width * out.count : out.width;
  const std::size_t rows = is_gapless ? 1 : out.count;
  for (std::size_t row = 0; row < rows; ++row) {
    [width, formula](double* result, const auto*... operands) {
#pragma omp simd
      for (std::size_t node = 0; node < width; ++node) result[node] = formula(operands[node]...);
    }(out[row], in[row]...);
  }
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
