#include "analysis/theory/exchange.hpp"

#include <cmath>

namespace dtcrit {
namespace {

constexpr double largest_return = 0.5;

/// The gain of the loops from a state through each other one and back, over one step of each.
double returned(const Model& model, const Matrix& jacobian, std::size_t state, double dt) {
  const auto reach = [&](std::size_t i) {
    return jacobian(i, i) < 0 ? std::expm1(dt * jacobian(i, i)) / jacobian(i, i) : dt;
  };
  double gain = 0;
  for (std::size_t other = 0; other < jacobian.size; ++other) {
    const double loop = jacobian(state, other) * jacobian(other, state);
    if (other != state && loop > 0 && model.states[other].role != Role::Gate) gain += loop * reach(other);
  }
  return gain == 0 ? 0 : gain * reach(state);
}

}  // namespace

Limit exchange_limit(const Study& study, std::span<const std::size_t> sites, double ceiling,
                     std::span<const Method> methods) {
  const Model& model = study.model();
  Limit limit{ceiling, Limit::Cause::Exchange};
  for (const std::size_t site : sites) {
    const History& history = study.trajectory.sites[site];
    for (std::size_t k = 0; k < history.times.size(); ++k) {
      const Matrix jacobian = jacobian_at(study, history, k);
      for (std::size_t state = 0; state < jacobian.size; ++state) {
        const bool is_apart = methods.empty() || is_diagonal(methods[state]);
        while (is_apart && model.states[state].role != Role::Gate &&
               returned(model, jacobian, state, limit.dt) > largest_return) {
          limit.dt *= 0.99;
          limit.place = {state, history.times[k], history.position, history.state(k)[model.potential]};
        }
      }
    }
  }
  return limit;
}

}  // namespace dtcrit
