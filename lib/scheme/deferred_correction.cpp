#include "lib/scheme/catalogue.hpp"

namespace dtcrit {
namespace {

/// The solution is P + C + D: a forward-backward Euler prediction P and two corrections, each of which takes
/// one such step of its own error equation. (C and D are the paper's dt Y1 and dt^2 Y2.) A correction needs
/// differences of the level below, so each level runs one step ahead of the next.
///
/// Every level keeps its newest value and backward differences of it, in these slots.
enum Slot : std::size_t {
  Solution,
  P,
  P1,
  P2,
  PSlope,
  C,
  C1,
  PCSlope,
  P3,
  C2,
  D,
  OldPCSlope,
  SlotsForOrder3,
  SlotsForOrder2 = P3
};

class Levels {
 public:
  Levels(const Step& step, int order) : step_(step), third_order_(order == 3) {}

  /// P(n) -> P(n+1). Leaves f(P(n-1)) in PCSlope, for the correction.
  void predict(double time) const {
    advance(
        P, P1,
        [&](Block& block, const Rows& p) {
          const Rows f = block.derivative(p, time);
          if (third_order_) {
            copy_rows(at(block, OldPCSlope), at(block, PCSlope));
            copy_rows(at(block, P3), at(block, P2));
          }
          const auto shift_and_step = [dt = step_.dt](double& value, double slope, double& p1, double& p2,
                                                      double& p_slope, double& pc_slope) {
            pc_slope = p_slope;
            p_slope = slope;
            p2 = p1;
            p1 = value;
            value += dt * slope;
          };
          for_each_element(shift_and_step, p, f, at(block, P1), at(block, P2), at(block, PSlope), at(block, PCSlope));
        },
        [&](Block& block) {
          subtract_from(at(block, P2), at(block, P1));
          if (third_order_) subtract_from(at(block, P3), at(block, P2));
        });
  }

  /// C(n-1) -> C(n), from P(n+1). Leaves f(P(n) + C(n-1)) in PCSlope.
  void correct(double time) const {
    advance(
        C, C1,
        [&](Block& block, const Rows& c) {
          const Rows guess = block.scratch(0);
          assign(
              guess, [](double p, double p1, double old) { return p - p1 + old; }, at(block, P), at(block, P1), c);
          const Rows f = block.derivative(guess, time);
          if (third_order_) copy_rows(at(block, C2), at(block, C1));
          const auto shift_and_step = [dt = step_.dt](double& value, double slope, double& c1, double p2,
                                                      double& below) {
            c1 = value;
            value = value - p2 / 2 + dt * (slope - below);
            below = slope;
          };
          for_each_element(shift_and_step, c, f, at(block, C1), at(block, P2), at(block, PCSlope));
        },
        [&](Block& block) {
          if (third_order_) subtract_from(at(block, C2), at(block, C1));
        });
  }

  /// D(n-2) -> D(n-1), from P(n+1) and C(n). The time is t(n-1); the paper misprints t(n), which costs two orders.
  void correct_again(double time) const {
    step_.system.for_each_block([&](Block& block) {
      const Rows y = at(block, Solution);
      const Rows d = at(block, D);
      assign(
          y, [](double p, double p1, double p2, double c, double c1) { return p - 2 * p1 + p2 + c - c1; }, at(block, P),
          at(block, P1), at(block, P2), at(block, C), at(block, C1));
      const Rows guess = block.scratch(0);
      assign(guess, std::plus(), y, d);
      assign(
          d,
          [dt = step_.dt](double old, double c2, double p3, double slope, double below) {
            return old - c2 / 2 + p3 * (1.0 / 6) + dt * (slope - below);
          },
          d, at(block, C2), at(block, P3), block.derivative(guess, time), at(block, OldPCSlope));
    });
    step_.system.solve_diffusion(step_.dt, step_.system.potential(step_.memory[D]));
    step_.system.for_each_block([&](Block& block) { add_scaled(at(block, Solution), 1, at(block, D)); });
  }

  void sum_two_levels() const {
    step_.system.for_each_block([&](Block& block) {
      assign(
          at(block, Solution), [](double p, double p1, double c) { return p - p1 + c; }, at(block, P), at(block, P1),
          at(block, C));
    });
  }

 private:
  [[nodiscard]] Rows at(const Block& block, Slot slot) const { return block.of(step_.memory[slot]); }

  /// old = newer - old
  static void subtract_from(const Rows& old, const Rows& newer) { assign(old, std::minus(), newer, old); }

  /// `react` leaves the level's old value in `difference`; after the implicit solve that becomes the difference.
  template <class React, class Finish>
  void advance(Slot level, Slot difference, React react, Finish finish) const {
    step_.system.for_each_block([&](Block& block) { react(block, at(block, level)); });
    step_.system.solve_diffusion(step_.dt, step_.system.potential(step_.memory[level]));
    step_.system.for_each_block([&](Block& block) {
      subtract_from(at(block, difference), at(block, level));
      finish(block);
    });
  }

  const Step& step_;
  bool third_order_;
};

void deferred_correction_step(const Step& step, int order) {
  const Levels levels(step, order);
  const auto ahead = [&](int steps) { return step.time + steps * step.dt; };
  if (step.is_first) {
    copy_rows(step.memory[P], step.state());
    levels.predict(ahead(0));
    if (order == 3) {
      levels.predict(ahead(1));
      levels.correct(ahead(1));
    }
  }
  levels.predict(ahead(order - 1));
  levels.correct(ahead(order - 1));
  if (order == 3)
    levels.correct_again(ahead(1));
  else
    levels.sum_two_levels();
}

}  // namespace

Scheme deferred_correction(int order) {
  return {
      .name = order == 3 ? "dc3" : "dc2",
      .description = order == 3 ? "third-order deferred correction of fbe" : "second-order deferred correction of fbe",
      .citation = "Kress and Gustafsson (2002)",
      .order = order,
      .evaluations = static_cast<std::size_t>(order),
      .memory = order == 3 ? SlotsForOrder3 : SlotsForOrder2,
      .has_correction_levels = true,
      .step = [order](const Step& step) { deferred_correction_step(step, order); }};
}

}  // namespace dtcrit
