#pragma once

#include "solvers/run/verdict.hpp"

/// Quick tests in vector code for what holds nearly everywhere and always in a run: that nothing is amiss.
namespace dtcrit {

/// Tests that every value is sound, and has changed by no more than a swing.
class CalmTest {
 public:
  /// In one pass. They are few, so that a front disturbs few nodes beside its own.
  static constexpr std::size_t most_nodes = 64;

  explicit CalmTest(std::span<const StateLimits> limits);

  /// The rows are those of the states from `first_state` on. If they pass, `previous` takes their values. Otherwise it
  /// takes none that is amiss, and the caller must look closer: calm values can fail too, as all do that fill no
  /// vector. Rows of tissue must be padded, and the padding of `previous` is overwritten.
  [[nodiscard]] bool pass(const Rows& values, const Rows& previous, std::size_t first_state = 0) const;

 private:
  std::vector<double> lows_, highs_, swings_;
};

/// False if no two neighbouring differences along the values have opposite signs and both exceed `swing`.
bool may_zigzag(std::span<const double> values, double swing);

/// Whether a potential has passed the threshold at a node whose mark is 1. The other marks are 0.
bool is_passed_where_marked(std::span<const double> potential, std::span<const double> marks,
                            const Threshold& threshold);

}  // namespace dtcrit
