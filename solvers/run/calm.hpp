#pragma once

#include <bitset>

#include "solvers/run/verdict.hpp"

/// Quick tests in vector code for what holds nearly everywhere and always in a run: that nothing is amiss.
namespace dtcrit {

/// Tests that every value is sound, and has changed by no more than a swing.
class CalmTest {
 public:
  /// Nodes are judged in chunks, which are small so that a front disturbs few nodes beside its own.
  static constexpr std::size_t chunk = 64;
  static constexpr std::size_t most_chunks = 16;  ///< in one call
  using Chunks = std::bitset<most_chunks>;

  explicit CalmTest(std::span<const StateLimits> limits);

  /// The chunks at which the caller must look closer, although they may be calm too. `previous` takes all values of the
  /// others, and none that is amiss. The rows are those of the states from `first_state` on. Rows of tissue must be
  /// padded, and the padding of `previous` is overwritten.
  [[nodiscard]] Chunks doubt(const Rows& values, const Rows& previous, std::size_t first_state = 0) const;

 private:
  std::vector<double> lows_, highs_, swings_;
};

/// False if no two neighbouring differences along the values have opposite signs and both exceed `swing`.
bool may_zigzag(std::span<const double> values, double swing);

/// Whether a potential has passed the threshold at a node whose mark is 1. The other marks are 0.
bool is_passed_where_marked(std::span<const double> potential, std::span<const double> marks,
                            const Threshold& threshold);

}  // namespace dtcrit
