#include "lib/kernel/jacobian_lanes.hpp"

#include <algorithm>

namespace dtcrit {

void JacobianLanes::for_each(std::size_t points, std::span<double> inputs, const Load& load, const Use& use) {
  if (points == 1) {
    load(0, inputs);
    cell_.jacobian().evaluate(inputs, entries_, workspace_);
    return use(0, entries_);
  }
  constexpr std::size_t lanes = Interpreter::lanes;
  all_inputs_.resize(lanes * inputs.size());
  all_entries_.resize(lanes * entries_.size());
  for (std::size_t first = 0; first < points; first += lanes) {
    const std::size_t used = std::min(lanes, points - first);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      if (lane < used) load(first + lane, inputs);  // the spare lanes repeat the last point
      for (std::size_t i = 0; i < inputs.size(); ++i) all_inputs_[i * lanes + lane] = inputs[i];
    }
    cell_.jacobian().evaluate_lanes(all_inputs_, all_entries_, workspace_);
    for (std::size_t lane = 0; lane < used; ++lane) {
      for (std::size_t k = 0; k < entries_.size(); ++k) entries_[k] = all_entries_[k * lanes + lane];
      use(first + lane, entries_);
    }
  }
}

}  // namespace dtcrit
