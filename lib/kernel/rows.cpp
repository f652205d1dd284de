#include "lib/kernel/rows.hpp"

namespace dtcrit {

// Every scheme's update comes through here, so it is worth a wider version, chosen when the program loads.
#if defined(__x86_64__) && !defined(__clang__)
[[gnu::target_clones("avx2", "default")]]
#endif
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
