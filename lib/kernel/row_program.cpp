#include "lib/kernel/row_program.hpp"

#include <algorithm>

namespace dtcrit {
namespace {

/// `width` is a multiple of the lanes, so no loop has a remainder.
template <std::size_t lanes>
DTCRIT_WIDE_VECTORS void run_in_lanes(std::span<const RowProgram::Operation> operations, const Rows targets,
                                      const Rows factors, std::size_t width) {
  using Kind = RowProgram::Kind;
  for (const RowProgram::Operation operation : operations) {
    for (std::size_t node = 0; node < width; node += lanes) {
      double* const target = targets[operation.target] + node;
      const double* const factor = factors[operation.factor] + node;
      const double* const source = targets[operation.source] + node;
      if (operation.kind == Kind::SubtractProduct) {
#pragma omp simd
        for (std::size_t lane = 0; lane < lanes; ++lane) target[lane] -= factor[lane] * source[lane];
      } else if (operation.kind == Kind::Multiply) {
#pragma omp simd
        for (std::size_t lane = 0; lane < lanes; ++lane) target[lane] *= factor[lane];
      } else {
#pragma omp simd
        for (std::size_t lane = 0; lane < lanes; ++lane) target[lane] = 1 / (1 + target[lane]);
      }
    }
  }
}

}  // namespace

void RowProgram::subtract_product(std::size_t target, std::size_t factor, std::size_t source) {
  add(Kind::SubtractProduct, target, factor, source);
}

void RowProgram::multiply(std::size_t target, std::size_t factor) { add(Kind::Multiply, target, factor, 0); }
void RowProgram::invert_one_plus(std::size_t target) { add(Kind::InvertOnePlus, target, 0, 0); }

void RowProgram::add(Kind kind, std::size_t target, std::size_t factor, std::size_t source) {
  operations_.push_back({kind, static_cast<std::uint32_t>(target), static_cast<std::uint32_t>(factor),
                         static_cast<std::uint32_t>(source)});
}

void RowProgram::run(const Rows& targets, const Rows& factors) const {
  const std::size_t width = padded(targets.width);
  if (targets.width > 1 && std::min(targets.stride, factors.stride) >= width)
    run_in_lanes<row_alignment>(operations_, targets, factors, width);
  else
    run_in_lanes<1>(operations_, targets, factors, targets.width);
}

}  // namespace dtcrit
