#pragma once

#include <cstdint>
#include <optional>

#include "lib/kernel/rows.hpp"

namespace dtcrit {

/// Polynomials on [-1, 1] that stand for several functions.
class Polynomials {
 public:
  static constexpr std::size_t samples = 16;
  /// So many share a degree and a loop, and hide each other's latency.
  static constexpr std::size_t group = 4;

  /// Where the functions must be sampled. Both ends are among these.
  static const std::array<double, samples>& sample_points();

  /// `values` has a row for each function. Each polynomial is within `tolerance` times its function's largest sample.
  /// There are none if any function is too rough for that.
  static std::optional<Polynomials> fit(const Rows& values, double tolerance);

  /// At one vector of points. The rows that complete the last group are written too.
  void evaluate(const std::array<double, row_alignment>& points, const Rows& values) const;

 private:
  std::vector<std::uint8_t> degrees_;  ///< of each group
  std::vector<double> coefficients_;   ///< by group, then from the highest power down, then by function
};

}  // namespace dtcrit
