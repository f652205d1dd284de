#include "solvers/run/drift_watch.hpp"

namespace dtcrit {

DriftWatch::DriftWatch(const Study& study, std::size_t nodes)
    : invariants_(study.invariants), sums_(1, study.invariants.empty() ? 0 : nodes) {
  for (const Invariant& invariant : invariants_) {
    values_.push_back(invariant.value_at(study.start));
    sizes_.push_back(invariant.size(study.start, study.trajectory.ranges));
  }
}

DriftWatch::Drift DriftWatch::inspect(const Rows& state) {
  Drift largest;
  const Rows shares = sums_.view();
  for (std::size_t k = 0; k < invariants_.size(); ++k) {
    const auto& [states, weights] = invariants_[k];
    assign(shares, [start = -values_[k] / sizes_[k]] { return start; });
    for (std::size_t i = 0; i < states.size(); ++i) add_scaled(shares, weights[i] / sizes_[k], state.rows(states[i]));
    for (std::size_t node = 0; node < state.width; ++node) {
      if (std::abs(shares[0][node]) > std::abs(largest.share)) largest = {shares[0][node], states[0], node};
    }
  }
  return largest;
}

}  // namespace dtcrit
