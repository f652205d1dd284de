#pragma once

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// Solves dx/dt = J x + f from x = 0 over one step, by scaling and squaring, at several nodes at once.
class MatrixExponential {
 public:
  MatrixExponential(std::size_t states, std::vector<JacobianEntry> pattern)
      : states_(states), pattern_(std::move(pattern)) {}

  /// Replaces the slopes f by x(dt). `jacobian` has a row for each entry of the pattern.
  void integrate(const Rows& jacobian, const Rows& slopes, double dt);

 private:
  /// Numbers by row, then by column, then by lane.
  using Numbers = std::vector<double>;

  [[nodiscard]] int halvings_for(double dt) const;
  void integrate_lanes(double dt);
  /// out = factor J in, where `in` has so many columns.
  void apply_jacobian(double factor, const Numbers& in, std::size_t columns, Numbers& out) const;
  /// out += change_ in
  void add_change_times(const Numbers& in, std::size_t columns, Numbers& out) const;

  std::size_t states_;
  std::vector<JacobianEntry> pattern_;
  std::size_t lanes_ = 1;
  Numbers entries_, drive_, part_, spare_;
  Numbers change_;  ///< the exponential less the identity, so that slow modes keep their digits beside stiff ones
};

}  // namespace dtcrit
