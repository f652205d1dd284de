#include "lib/scheme/group_stepper.hpp"

#include <numbers>

namespace dtcrit {

namespace {

/// Newton's method converges quadratically, so what a correction this small leaves is near round-off.
constexpr double newton_tolerance = 1e-7;
constexpr int most_newton_iterations = 20;

void move_along(const Rows& target, const Rows& from, double length, const Rows& slope) {
  assign(
      target, [length](double value, double f) { return value + length * f; }, from, slope);
}

/// How long a constant drive acts on a state that has this rate of its own.
double relaxed_time(double rate, double dt) { return rate == 0 ? dt : std::expm1(rate * dt) / rate; }

}  // namespace

JacobianPart jacobian_needed_by(Method method) {
  if (method == Method::Midpoint || method == Method::RungeKutta4) return JacobianPart::None;
  return is_diagonal(method) ? JacobianPart::Diagonal : JacobianPart::Whole;
}

GroupStepper::GroupStepper(Method method, GroupShape shape, std::size_t width)
    : method_(method), shape_(std::move(shape)), spares_(Field::compact(2 * shape_.sizes.size(), width)) {
  if (method == Method::BackwardEuler || method == Method::Rosenbrock)
    elimination_.emplace(shape_.sizes.size(), shape_.pattern, width);
  if (method == Method::MatrixExponential) exponential_.emplace(shape_.sizes.size(), shape_.pattern);
}

std::optional<Unconverged> GroupStepper::advance(GroupEquations& equations, const Rows& values, double time,
                                                 double dt) {
  switch (method_) {
    case Method::BackwardEuler: return backward_euler(equations, values, time, dt);
    case Method::Midpoint: midpoint(equations, values, time, dt); break;
    case Method::RungeKutta4: runge_kutta_4(equations, values, time, dt); break;
    case Method::ExponentialMidpoint: exponential_midpoint(equations, values, time, dt); break;
    case Method::Rosenbrock: rosenbrock(equations, values, time, dt); break;
    case Method::MatrixExponential: exponential(equations, values, time, dt); break;
    default: throw std::logic_error("this method takes no group");
  }
  return std::nullopt;
}

void GroupStepper::midpoint(GroupEquations& equations, const Rows& y, double time, double dt) {
  const Rows stage = spare(0, y);
  move_along(stage, y, dt / 2, slopes_in(equations.evaluate(y, time, false)));
  add_scaled(y, dt, slopes_in(equations.evaluate(stage, time + dt / 2, false)));
}

void GroupStepper::runge_kutta_4(GroupEquations& equations, const Rows& y, double time, double dt) {
  const Rows stage = spare(0, y);
  const Rows start = spare(1, y);
  copy_rows(start, y);
  copy_rows(stage, y);
  constexpr std::array<double, 5> nodes{0, 0.5, 0.5, 1, 0};
  constexpr std::array<double, 4> weights{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Rows slope = slopes_in(equations.evaluate(stage, time + nodes[k] * dt, false));
    add_scaled(y, weights[k] * dt, slope);
    move_along(stage, start, nodes[k + 1] * dt, slope);
  }
}

void GroupStepper::exponential_midpoint(GroupEquations& equations, const Rows& y, double time, double dt) {
  const Rows middle = spare(0, y);
  const Rows first = equations.evaluate(y, time, true);
  assign(
      middle, [dt](double old, double f, double rate) { return old + relaxed_time(rate, dt / 2) * f; }, y,
      slopes_in(first), jacobian_in(first));
  const Rows second = equations.evaluate(middle, time + dt / 2, true);
  assign(
      y,
      [dt](double old, double half, double f, double rate) {
        return old + relaxed_time(rate, dt) * (f + rate * (old - half));
      },
      y, middle, slopes_in(second), jacobian_in(second));
}

void GroupStepper::solve(const Rows& values) {
  elimination_->forward(values);
  elimination_->backward(values);
}

std::optional<Unconverged> GroupStepper::backward_euler(GroupEquations& equations, const Rows& y, double time,
                                                        double dt) {
  const Rows start = spare(0, y);
  const Rows correction = spare(1, y);
  copy_rows(start, y);
  std::vector<Unconverged> moving;
  for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
    const Rows evaluated = equations.evaluate(y, time + dt, true);
    assign(
        correction, [dt](double old, double now, double f) { return old - now + dt * f; }, start, y,
        slopes_in(evaluated));
    elimination_->factor(jacobian_in(evaluated), dt);
    solve(correction);
    add_scaled(y, 1, correction);
    if (!shape_.is_affine) moving = still_moving(y, correction);
    if (moving.empty()) return std::nullopt;
  }
  for (const auto& [state, node] : moving) y[state][node] = std::nan("");
  return moving[0];
}

std::vector<Unconverged> GroupStepper::still_moving(const Rows& y, const Rows& correction) const {
  std::vector<Unconverged> moving;
  for (std::size_t node = 0; node < y.width; ++node) {
    for (std::size_t state = 0; state < y.count; ++state) {
      if (std::abs(correction[state][node]) <= newton_tolerance * (std::abs(y[state][node]) + shape_.sizes[state]))
        continue;
      moving.push_back({state, node});
      break;
    }
  }
  return moving;
}

/// ROS2 of Verwer and others (1999). With this gamma it is L-stable, and a decaying state keeps its sign.
void GroupStepper::rosenbrock(GroupEquations& equations, const Rows& y, double time, double dt) {
  constexpr double gamma = 1 + 1 / std::numbers::sqrt2;
  const Rows first = spare(0, y);
  const Rows second = spare(1, y);
  const Rows evaluated = equations.evaluate(y, time, true);
  elimination_->factor(jacobian_in(evaluated), gamma * dt);
  copy_rows(first, slopes_in(evaluated));
  solve(first);
  add_scaled(y, dt, first);
  move_along(second, slopes_in(equations.evaluate(y, time + dt, false)), -2, first);
  solve(second);
  assign(
      y, [dt](double stage, double k1, double k2) { return stage + dt / 2 * (k1 + k2); }, y, first, second);
}

void GroupStepper::exponential(GroupEquations& equations, const Rows& y, double time, double dt) {
  const Rows evaluated = equations.evaluate(y, time, true);
  exponential_->integrate(jacobian_in(evaluated), slopes_in(evaluated), dt);
  add_scaled(y, 1, slopes_in(evaluated));
}

}  // namespace dtcrit
