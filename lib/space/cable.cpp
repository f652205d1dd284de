#include "lib/space/cable.hpp"

#include <algorithm>

#include "lib/support/wide_vectors.hpp"

namespace dtcrit {
namespace {

/// out = side u(i-1) + middle u(i) + side u(i+1), with mirrored ends.
DTCRIT_WIDE_VECTORS
void apply_stencil(double side, double middle, std::span<const double> u, std::span<double> out) {
  const std::size_t last = u.size() - 1;
  out[0] = middle * u[0] + 2 * side * u[1];
  for (std::size_t i = 1; i < last; ++i) out[i] = middle * u[i] + side * (u[i - 1] + u[i + 1]);
  out[last] = middle * u[last] + 2 * side * u[last - 1];
}

/// Inverts such a stencil. Elimination is a chain of dependent operations, so it runs from both ends at once
/// to keep the processor busy; by symmetry both halves have the same factors.
class StencilSolver {
 public:
  StencilSolver(double side, double middle, std::size_t nodes)
      : side_(side), middle_(middle), inverse_pivots_(nodes / 2), uppers_(nodes / 2) {
    for (std::size_t i = 0; i < uppers_.size(); ++i) {
      inverse_pivots_[i] = 1 / (middle - (i == 0 ? 0 : side * uppers_[i - 1]));
      uppers_[i] = (i == 0 ? 2 : 1) * side * inverse_pivots_[i];
    }
  }

  void solve(std::span<double> u) const {
    const std::size_t half = uppers_.size();
    const std::size_t last = u.size() - 1;
    double left = 0;
    double right = 0;
    for (std::size_t i = 0; i < half; ++i) {
      u[i] = left = u[i] * inverse_pivots_[i] - uppers_[i] * left;
      u[last - i] = right = u[last - i] * inverse_pivots_[i] - uppers_[i] * right;
    }
    const double upper = uppers_.back();
    if (u.size() % 2 == 1) {
      u[half] = left = right = (u[half] - side_ * (left + right)) / (middle_ - 2 * side_ * upper);
    } else {
      // The two halves meet in a pair of equations; each starts its way back from the other's last value.
      const double inner_left = (left - upper * right) / (1 - upper * upper);
      left = right - upper * inner_left;
      right = inner_left;
    }
    for (std::size_t i = half; i-- > 0;) {
      u[i] = left = u[i] - uppers_[i] * left;
      u[last - i] = right = u[last - i] - uppers_[i] * right;
    }
  }

 private:
  double side_;
  double middle_;
  std::vector<double> inverse_pivots_;
  std::vector<double> uppers_;
};

class CableDiffusion final : public Diffusion {
 public:
  CableDiffusion(std::size_t nodes, double coupling, double mass_side)
      : coupling_(coupling), mass_side_(mass_side), spare_(mass_side == 0 ? 0 : nodes) {}

  void apply(std::span<const double> u, std::span<double> out) override {
    if (u.size() == 1) {
      out[0] = 0;
      return;
    }
    apply_stencil(coupling_, -2 * coupling_, u, out);
    if (mass_side_ != 0) solver(0, u.size()).solve(out);
  }

  void solve(double weight, std::span<double> u) override {
    if (u.size() == 1) return;
    if (mass_side_ != 0) {
      std::copy(u.begin(), u.end(), spare_.begin());
      apply_stencil(mass_side_, 1 - 2 * mass_side_, spare_, u);
    }
    solver(weight, u.size()).solve(u);
  }

 private:
  const StencilSolver& solver(double weight, std::size_t nodes) {
    for (const auto& [known, factors] : solvers_) {
      if (known == weight) return factors;
    }
    const double side = mass_side_ - weight * coupling_;
    return solvers_.emplace_back(weight, StencilSolver(side, 1 - 2 * side, nodes)).second;
  }

  double coupling_;
  double mass_side_;
  std::vector<double> spare_;
  std::vector<std::pair<double, StencilSolver>> solvers_;
};

}  // namespace

std::unique_ptr<Diffusion> Cable::diffusion(std::size_t /*threads*/) const {
  return std::make_unique<CableDiffusion>(nodes(), coupling(), mass_side());
}

FastestMode Cable::fastest_mode(std::size_t /*threads*/) const {
  return {(mass_ == Mass::Lumped ? 4 : 12) * coupling(), {}};
}

double Cable::l2_norm(std::span<const double> u) const {
  if (intervals_ == 0) return std::abs(u[0]);
  const auto square = [&](std::size_t node) { return u[node] * u[node]; };
  double integral = 0;
  for (std::size_t i = 0; i + 2 <= intervals_; i += 2) integral += (square(i) + 4 * square(i + 1) + square(i + 2)) / 3;
  if (intervals_ % 2 == 1) integral += (square(intervals_ - 1) + square(intervals_)) / 2;
  return std::sqrt(integral * dx_);
}

double Cable::h1_seminorm(std::span<const double> u) const {
  std::vector<double> gradient(nodes());
  for (std::size_t i = 1; i < intervals_; ++i) gradient[i] = (u[i + 1] - u[i - 1]) / (2 * dx_);
  return l2_norm(gradient);
}

}  // namespace dtcrit
