#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// Watches the sums that a study's model conserves.
class DriftWatch {
 public:
  struct Drift {
    double share = 0;       ///< of the sum's size, with its sign
    std::size_t state = 0;  ///< the sum's first
    std::size_t node = 0;
  };

  /// The study must outlive it.
  DriftWatch(const Study& study, std::size_t nodes);

  /// The largest at this state. One that is not a number is left to those who watch the states.
  Drift inspect(const Rows& state);

 private:
  const std::vector<Invariant>& invariants_;
  std::vector<double> values_, sizes_;
  Field sums_;
};

}  // namespace dtcrit
