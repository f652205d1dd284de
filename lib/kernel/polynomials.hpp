#pragma once

#include <cstdint>
#include <memory>

#include "lib/kernel/rows.hpp"

namespace dtcrit {

/// Polynomials that stand for several functions, within some reach of a centre.
class Polynomials {
 public:
  static constexpr std::size_t samples = 16;
  /// So many share a degree and a loop, and hide each other's latency.
  static constexpr std::size_t group = 4;

  /// Where the functions must be sampled, in reaches from the centre. Both ends are among these.
  static const std::array<double, samples>& sample_points();

  /// `values` has a row for each function. Each polynomial is within `tolerance` times its function's largest sample.
  /// There are none if any function is too rough for that.
  static std::unique_ptr<Polynomials> fit(const Rows& values, double centre, double reach, double tolerance);

  /// At one vector of points. The rows that complete the last group are written too. Returns false, and writes
  /// nothing, if a point is out of reach or is NaN.
  [[nodiscard]] bool evaluate(std::span<const double, row_alignment> points, const Rows& values) const;

 private:
  double centre_ = 0;
  double scale_ = 0;                   ///< the inverse of the reach
  std::vector<std::uint8_t> degrees_;  ///< of each group
  std::vector<double> coefficients_;   ///< by group, then from the highest power down, then by function
};

}  // namespace dtcrit
