#include "lib/scheme/multistep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {

namespace {

/// memory[j] holds what the steps so far contribute to the right-hand side of the step that comes j steps later.
class MultistepStep {
 public:
  MultistepStep(const Multistep& multistep, const Step& step)
      : own_(multistep), step_(step), system_(step.system), steps_(multistep.alpha.size() - 1) {}

  void advance() const {
    const bool is_starting = step_.index + 1 < steps_;
    if (is_starting) extrapolate_euler();
    combine();
    if (is_starting)
      copy_rows(step_.state(), step_.workspace[0]);
    else if (own_.implicit_weights[0] != 0)
      system_.solve_diffusion(step_.dt * own_.implicit_weights[0] / own_.alpha[0], system_.potential(step_.state()));
  }

 private:
  void combine() const {
    const bool applies_diffusion =
        std::any_of(own_.implicit_weights.begin() + 1, own_.implicit_weights.end(), [](double w) { return w != 0; });
    const Rows spread = system_.spare_potential();
    if (applies_diffusion) system_.apply_diffusion(system_.potential(step_.state()), spread);
    system_.for_each_block([&](Block& block) {
      const Rows y = block.scratch(0);
      copy_rows(y, block.of(step_.state()));
      const Rows f = block.derivative(y, step_.time);
      for (std::size_t j = 1; j <= steps_; ++j) {
        const Rows target = block.of(step_.memory[j - 1]);
        const double of_value = -own_.alpha[j] / own_.alpha[0];
        const double of_slope = step_.dt * own_.explicit_weights[j] / own_.alpha[0];
        assign(
            target, [=](double value, double slope) { return of_value * value + of_slope * slope; }, y, f);
        if (j < steps_) add_scaled(target, 1, block.of(step_.memory[j]));
        if (own_.implicit_weights[j] != 0)
          add_scaled(system_.potential(target), step_.dt * own_.implicit_weights[j] / own_.alpha[0], block.of(spread));
      }
    });
  }

  /// Leaves the next state in workspace[0]: Euler's with 1, 2, ... substeps, extrapolated to substeps of length zero.
  void extrapolate_euler() const {
    const Rows& sum = step_.workspace[0];
    const std::span<const Rows> trial = step_.workspace.subspan(1, 1);
    assign(sum, [] { return 0.0; });
    for (int substeps = 1; substeps <= own_.order; ++substeps) {
      copy_rows(trial[0], step_.state());
      const double dt = step_.dt / substeps;
      for (int k = 0; k < substeps; ++k) {
        const Step substep{system_, trial, {}, step_.time + k * dt, dt};
        (own_.implicit_weights[0] == 0 ? explicit_euler_step : imex_euler_step)(substep, Exponential::None);
      }
      double weight = 1;
      for (int other = 1; other <= own_.order; ++other)
        weight *= other == substeps ? 1 : static_cast<double>(substeps) / (substeps - other);
      add_scaled(sum, weight, trial[0]);
    }
  }

  const Multistep& own_;
  const Step& step_;
  System& system_;
  std::size_t steps_;
};

/// The sum of weight[j] (-j)^power.
double moment(const std::vector<double>& weights, int power) {
  double sum = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) sum += weights[j] * std::pow(-static_cast<double>(j), power);
  return sum;
}

Scheme built_in_multistep(const Multistep& multistep, const char* description) {
  Scheme scheme = multistep_scheme(multistep);
  scheme.description = description;
  scheme.citation = "Ascher, Ruuth and Wetton (1995)";
  scheme.is_on_request = true;
  return scheme;
}

}  // namespace

std::optional<std::string> unmet_multistep_condition(const Multistep& multistep, int order) {
  const auto steps = static_cast<double>(multistep.alpha.size() - 1);
  const auto differs = [&](double left, double right, int power) {
    return !(std::abs(left - right) <= 1e-8 * std::abs(multistep.alpha[0]) * std::pow(steps, power));
  };
  if (const double sum = moment(multistep.alpha, 0); differs(sum, 0, 0))
    return fmt::format("alpha sums to {:.9g}, and not to 0", sum);
  for (int power = 1; power <= order; ++power) {
    const double left = moment(multistep.alpha, power);
    for (const auto& [name, weights] :
         {std::pair{"explicit", &multistep.explicit_weights}, std::pair{"implicit", &multistep.implicit_weights}}) {
      if (const double right = power * moment(*weights, power - 1); differs(left, right, power))
        return fmt::format(
            "a condition of order {0}, sum(alpha[j] (-j)^{0}) = {0} sum({1}[j] (-j)^{2}), gives {3:.9g} = {4:.9g}",
            power, name, power - 1, left, right);
    }
  }
  return std::nullopt;
}

/// A disturbance excites every root. One beyond the unit circle, or a double one on it, makes it go on growing.
bool is_zero_stable(const Multistep& multistep) {
  constexpr int steps_in_half = 50'000;
  const std::vector<double>& alpha = multistep.alpha;
  std::vector<double> past(alpha.size() - 1);
  past[0] = 1;
  std::array<double, 2> largest{};
  for (double& own : largest) {
    for (int step = 0; step < steps_in_half; ++step) {
      const double next = -std::inner_product(past.begin(), past.end(), alpha.begin() + 1, 0.0) / alpha[0];
      if (!std::isfinite(next)) return false;
      std::shift_right(past.begin(), past.end(), 1);
      own = std::max(own, std::abs(past[0] = next));
    }
  }
  return largest[1] < 1.5 * largest[0];
}

Scheme multistep_scheme(const Multistep& multistep) {
  const std::size_t steps = multistep.alpha.size() - 1;
  const bool is_explicit = multistep.implicit_weights[0] == 0;
  // An infinitely fast diffusion mode follows the recurrence of the implicit weights alone.
  const bool bears_any_diffusion = !is_explicit && is_zero_stable({"", 1, multistep.implicit_weights, {}, {}});
  return {.name = multistep.name,
          .description =
              fmt::format("{} multistep scheme of {} step(s)", is_explicit ? "explicit" : "implicit-explicit", steps),
          .citation = "",
          .order = multistep.order,
          .memory = steps,
          .explicit_diffusion = !bears_any_diffusion,
          .step = [multistep](const Step& step) { MultistepStep(multistep, step).advance(); },
          .workspace = 2};
}

Scheme sbdf3() {
  return built_in_multistep({"sbdf3", 3, {11.0 / 6, -3, 1.5, -1.0 / 3}, {0, 3, -3, 1}, {1, 0, 0, 0}},
                            "third-order semi-implicit backward differentiation");
}

Scheme crank_nicolson_adams_bashforth() {
  return built_in_multistep({"cnab", 2, {1, -1, 0}, {0, 1.5, -0.5}, {0.5, 0.5, 0}},
                            "Adams-Bashforth 2 cells, Crank-Nicolson diffusion");
}

}  // namespace dtcrit
