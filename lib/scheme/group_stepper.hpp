#pragma once

#include "lib/kernel/elimination.hpp"
#include "lib/scheme/matrix_exponential.hpp"

namespace dtcrit {

/// The equations of a group of states, with all other states held.
class GroupEquations {
 public:
  virtual ~GroupEquations() = default;

  /// The slope of each state, and then, if asked, each entry of the group's Jacobian in the order of its pattern. The
  /// rows are valid until the next call, and may be overwritten.
  virtual Rows evaluate(const Rows& values, double time, bool with_jacobian) = 0;
};

/// Where Newton's method did not converge. The state is counted within its group.
struct Unconverged {
  std::size_t state = 0;
  std::size_t node = 0;
};

/// One step of a method for a group of states, at many nodes at once. Tissue and Fourier modes both use it.
class GroupStepper {
 public:
  /// Any method that takes a group, but Method::Cvode. Rows may have up to `width` nodes.
  GroupStepper(Method method, GroupShape shape, std::size_t width);

  /// Advances the values by dt. Those of a node that does not converge become NaN, and the first such is returned.
  std::optional<Unconverged> advance(GroupEquations& equations, const Rows& values, double time, double dt);

 private:
  void midpoint(GroupEquations& equations, const Rows& y, double time, double dt);
  void runge_kutta_4(GroupEquations& equations, const Rows& y, double time, double dt);
  void exponential_midpoint(GroupEquations& equations, const Rows& y, double time, double dt);
  std::optional<Unconverged> backward_euler(GroupEquations& equations, const Rows& y, double time, double dt);
  void rosenbrock(GroupEquations& equations, const Rows& y, double time, double dt);
  void exponential(GroupEquations& equations, const Rows& y, double time, double dt);

  /// Of the nodes whose last correction was not negligible.
  [[nodiscard]] std::vector<Unconverged> still_moving(const Rows& y, const Rows& correction) const;
  void solve(const Rows& values);
  [[nodiscard]] Rows slopes_in(const Rows& evaluated) const { return evaluated.rows(0, shape_.sizes.size()); }
  [[nodiscard]] Rows jacobian_in(const Rows& evaluated) const {
    return evaluated.rows(shape_.sizes.size(), shape_.pattern.size());
  }
  Rows spare(std::size_t index, const Rows& like) {
    return spares_.view().rows(index * like.count, like.count).columns(0, like.width);
  }

  Method method_;
  GroupShape shape_;
  Field spares_;
  std::optional<Elimination> elimination_;
  std::optional<MatrixExponential> exponential_;
};

/// Whether a method needs the Jacobian: not at all, its diagonal, or all of it.
JacobianPart jacobian_needed_by(Method method);

}  // namespace dtcrit
