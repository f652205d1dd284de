#include "lib/kernel/rows.hpp"

namespace dtcrit {

// Every scheme's update comes through here.
DTCRIT_WIDE_VECTORS
void add_scaled(const Rows& out, double factor, const Rows& in) {
  const std::size_t width = out.width;
  for (std::size_t row = 0; row < out.count; ++row) {
    double* const y = out[row];
    const double* const x = in[row];
#pragma omp simd
    for (std::size_t node = 0; node < width; ++node) y[node] += factor * x[node];
  }
}

}  // namespace dtcrit
