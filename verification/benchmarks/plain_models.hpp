#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace dtcrit {

/// A cable as it is usually written: one node at a time, with the C library's exp, and Thomas's algorithm.
/// The equations and the order of states are those of the built-in model.
class PlainCable {
 public:
  /// `weight` is dt D / dx^2.
  PlainCable(std::string_view model, std::span<const double> start, std::size_t nodes, double dt, double weight);

  /// Forward-backward Euler.
  void step();
  [[nodiscard]] double& potential(std::size_t node) { return values_[node * states_]; }

 private:
  void (*derivatives_)(const double*, double*);
  std::size_t states_;
  double dt_, weight_;
  std::vector<double> values_, inverse_pivots_, uppers_;
};

}  // namespace dtcrit
