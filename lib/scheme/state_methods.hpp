#pragma once

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// A cell step as data: how each state of one model is advanced. Every group starts from the old state, and holds the
/// states outside it at their old values.
struct StateMethods {
  struct Group {
    Method method = Method::ForwardEuler;
    std::vector<std::size_t> states;
  };

  std::vector<Method> of_state;
  std::vector<Group> groups;  ///< those whose method takes one
  std::vector<std::pair<std::size_t, Clamp>> clamps;
  bool is_by_rule = true;  ///< no state departs from the scheme's own rule, so that its own kernels serve

  /// What each state's row of the Jacobian counts for in the linear limit: 1 for forward Euler, and 0 where the method
  /// has no limit, or a clamp bounds what it would throw off.
  [[nodiscard]] std::vector<double> explicit_weights() const;
  /// Whether a sum of these states that the model conserves is conserved by the step too, clamps aside.
  [[nodiscard]] bool conserves_sum_of(std::span<const std::size_t> states) const;
  /// For the states with these indices alone, without the clamps.
  [[nodiscard]] StateMethods restricted(std::span<const std::size_t> kept) const;
};

/// The states that the choice does not name follow `rule`. Throws InputError for a name that is no state, or is in two
/// groups.
StateMethods resolve_methods(const MethodChoice& choice, Exponential rule, const Model& model);

}  // namespace dtcrit
