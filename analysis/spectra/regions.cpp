#include "analysis/spectra/regions.hpp"

#include <algorithm>
#include <numbers>
#include <set>

namespace dtcrit {
namespace {

PlaneTest stability_test(const Scheme& scheme, double diffusion_number) {
  return [&scheme, diffusion_number](Complex z) { return growth_factor(scheme, z, diffusion_number) <= 1 + 1e-13; };
}

std::optional<double> reach_along_real_axis(const PlaneTest& is_stable) {
  double inside = 1e-6;
  if (!is_stable(-inside)) return 0;
  while (inside < 1e6) {
    const double next = inside + std::max(0.05, inside / 50);
    if (!is_stable(-next)) return std::round(-crossing(is_stable, -inside, -next).real() * 1e11) / 1e11;
    inside = next;
  }
  return std::nullopt;
}

/// A square, unless the region is long.
Viewport window_around(const Range& x, double top) {
  const double middle = (x.low + x.high) / 2;
  const double half = 1.1 * std::max(x.span() / 2, top);
  const double height = half < 3 * top ? half : 1.15 * top;
  return {{middle - half, middle + half}, {-height, height}};
}

bool touches(const PlaneTest& is_stable, Complex from, Complex to) {
  constexpr int points = 80;
  for (int k = 0; k <= points; ++k) {
    if (is_stable(from + (to - from) * (k / double{points}))) return true;
  }
  return false;
}

}  // namespace

double growth_factor(const Scheme& scheme, Complex z, double diffusion_number) {
  // Regions are symmetric about the real axis; this makes them so to the last bit.
  return spectral_radius(
      amplification_matrix(scheme, FourierMode::scalar({z.real(), std::abs(z.imag())}, 4 * diffusion_number), 1));
}

std::optional<double> real_axis_limit(const Scheme& scheme, double diffusion_number) {
  return reach_along_real_axis(stability_test(scheme, diffusion_number));
}

std::optional<double> imaginary_axis_limit(const Scheme& scheme, double diffusion_number) {
  const auto growth = [&](double y) { return growth_factor(scheme, {0, y}, diffusion_number); };
  // Far out, rounding errors grow with the argument.
  const std::optional<double> reach =
      reach_along_real_axis([&](Complex z) { return growth(-z.real()) <= 1 + 1e-13 * std::max(1.0, std::norm(z)); });
  // Growth of a high order hides below the rounding error near the origin. A true interval damps, or is long.
  return reach && *reach < 0.5 && growth(0.7 * *reach) > 1 - 1e-12 ? 0 : reach;
}

std::optional<double> diffusion_limit(const Scheme& scheme) {
  return reach_along_real_axis([&](Complex z) { return stability_test(scheme, -z.real() / 4)(0); });
}

double calm_share(const Scheme& scheme) {
  const double limit = real_axis_limit(scheme).value_or(0);
  const PlaneTest is_calm = [&](Complex z) {
    const std::vector<double> sizes = run_on_mode(scheme, FourierMode::scalar(z), std::array{1.0}, 1, 100);
    const auto [lowest_stage, highest_stage] = stage_range(scheme, z.real());
    return std::max({*std::max_element(sizes.begin(), sizes.end()), -lowest_stage, highest_stage}) <= std::numbers::e;
  };
  return is_calm(-limit) ? 1 : crossing(is_calm, 0, -limit).real() / -limit;
}

bool StabilityRegion::has_boundary_of(const StabilityRegion& other) const {
  return are_alike(boundary, other.boundary);
}

std::vector<Scheme> with_their_methods(std::span<const Scheme> schemes) {
  std::vector<Scheme> all;
  for (const Scheme& scheme : schemes) {
    all.push_back(scheme);
    std::set<Method> drawn;
    for (const auto& [states, method] : scheme.methods.groups) {
      if (!drawn.insert(method).second) continue;
      SplittingOptions splitting = scheme.splitting;
      splitting.gates_first = false;  // or the test equation's one state would be frozen
      Scheme& own = all.emplace_back(scheme.with_options ? scheme.with_options(splitting) : scheme);
      own.name += " with " + std::string(name_of(method));
      own.methods = {{{{}, method}}};
    }
  }
  return all;
}

Viewport window_for(const Scheme& scheme, double diffusion_number) {
  const Viewport of_unbounded{{-6, 4}, {-5, 5}};
  const std::optional<double> limit = real_axis_limit(scheme, diffusion_number);
  if (!limit) return of_unbounded;
  const PlaneTest is_stable = stability_test(scheme, diffusion_number);
  // Where diffusion is explicit, the region lies to the right by its eigenvalue.
  Range x{-*limit - 0.1, 0.1 + 4 * diffusion_number};
  double top = 0.5;
  for (int widening = 0; widening < 60; ++widening) {
    const bool is_low = touches(is_stable, {x.low, top}, {x.high, top});
    const bool cuts_left = touches(is_stable, {x.low, 0}, {x.low, top});
    const bool cuts_right = touches(is_stable, {x.high, 0}, {x.high, top});
    if (!is_low && !cuts_left && !cuts_right) return window_around(x, top);
    top *= is_low ? 1.15 : 1;
    x = {x.low - (cuts_left ? 0.1 * x.span() : 0), x.high + (cuts_right ? 0.1 * x.span() : 0)};
  }
  return of_unbounded;
}

StabilityRegion stability_region(const Scheme& scheme, double diffusion_number) {
  return stability_region(scheme, diffusion_number, window_for(scheme, diffusion_number));
}

StabilityRegion stability_region(const Scheme& scheme, double diffusion_number, const Viewport& window) {
  Area area = trace_area(stability_test(scheme, diffusion_number), window);
  return {scheme.name,
          diffusion_number,
          real_axis_limit(scheme, diffusion_number),
          std::move(area.boundary),
          imaginary_axis_limit(scheme, diffusion_number),
          std::move(area.outline),
          window};
}

double gate_growth_factor(const Scheme& scheme, double coupled, double own) {
  // Two like gates that drive each other and move as one, beside a potential that does nothing.
  Matrix jacobian(3);
  jacobian(1, 1) = jacobian(2, 2) = own;
  jacobian(1, 2) = jacobian(2, 1) = coupled;
  const Matrix whole = amplification_matrix(scheme, {jacobian, {1, 2}}, 1);
  Matrix in_step(scheme.memory);
  for (std::size_t i = 0; i < in_step.size; ++i) {
    for (std::size_t j = 0; j < in_step.size; ++j)
      in_step(i, j) = whole(3 * i + 1, 3 * j + 1) + whole(3 * i + 1, 3 * j + 2);
  }
  return spectral_radius(in_step);
}

Area joint_region(const Scheme& scheme, Partner partner, const Viewport& window) {
  return trace_area(
      [&](Complex z) {
        return (partner == Partner::Gate ? gate_growth_factor(scheme, z.real(), z.imag())
                                         : growth_factor(scheme, z.real(), -z.imag() / 4)) <= 1 + 1e-13;
      },
      window);
}

Area order_star(const Scheme& scheme, const Viewport& window) {
  return trace_area([&](Complex z) { return growth_factor(scheme, z) > std::exp(z.real()) * (1 + 1e-13); }, window);
}

}  // namespace dtcrit
