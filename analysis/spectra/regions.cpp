#include "analysis/spectra/regions.hpp"

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <map>
#include <numbers>
#include <set>

namespace dtcrit {
namespace {

using IsStable = std::function<bool(Complex)>;

IsStable stability_test(const Scheme& scheme, double diffusion_number) {
  return [&scheme, diffusion_number](Complex z) { return growth_factor(scheme, z, diffusion_number) <= 1 + 1e-13; };
}

Complex crossing(const IsStable& is_stable, Complex a, Complex b) {
  const auto bracket = boost::math::tools::bisect([&](double s) { return is_stable(a + s * (b - a)) ? -1.0 : 1.0; },
                                                  0.0, 1.0, [](double low, double high) { return high - low < 1e-12; });
  return a + bracket.first * (b - a);
}

std::optional<double> reach_along_real_axis(const IsStable& is_stable) {
  double inside = 1e-6;
  if (!is_stable(-inside)) return 0;
  while (inside < 1e6) {
    const double next = inside + std::max(0.05, inside / 50);
    if (!is_stable(-next)) return std::round(-crossing(is_stable, -inside, -next).real() * 1e11) / 1e11;
    inside = next;
  }
  return std::nullopt;
}

/// Half the side of a square about 0 that holds the region, or 8 if none does.
double enclosing_radius(const IsStable& is_stable) {
  for (int doubling = 0; doubling < 10; ++doubling) {
    const double radius = std::ldexp(3.0, doubling);
    bool touches = false;
    for (int k = -20; k <= 20 && !touches; ++k) {
      const double along = radius * k / 20;
      touches = is_stable({along, radius}) || is_stable({-radius, along}) || is_stable({radius, along});
    }
    if (!touches && (is_stable({-1, 0}) || doubling > 0 || is_stable({-0.01, 0}))) return radius;
  }
  return 8;
}

/// Marching squares. A grid edge is named by the sum of its ends' indices, which is odd in one coordinate.
std::vector<Curve> trace_boundary(const IsStable& is_stable, double radius) {
  constexpr int cells = 161;  // odd, so that no grid line runs along an axis
  using Index = std::pair<int, int>;
  const auto point = [&](int i, int j) {
    return Complex(radius * (2.0 * i / cells - 1), radius * (2.0 * j / cells - 1));
  };
  std::vector<std::vector<bool>> inside(cells + 1, std::vector<bool>(cells + 1));
  for (int i = 0; i <= cells; ++i) {
    for (int j = 0; j <= cells / 2; ++j) inside[i][j] = inside[i][cells - j] = is_stable(point(i, j));
  }
  std::map<Index, std::vector<Index>> links;
  for (int i = 0; i < cells; ++i) {
    for (int j = 0; j < cells; ++j) {
      std::vector<Index> cut;
      for (const auto& [x, y] :
           {Index{2 * i + 1, 2 * j}, {2 * i + 2, 2 * j + 1}, {2 * i + 1, 2 * j + 2}, {2 * i, 2 * j + 1}}) {
        if (inside[x / 2][y / 2] != inside[(x + 1) / 2][(y + 1) / 2]) cut.emplace_back(x, y);
      }
      for (std::size_t k = 0; k < cut.size(); ++k) links[cut[k]].push_back(cut[k ^ 1U]);
    }
  }
  std::vector<Curve> curves;
  // Open curves are walked from an end, before the closed ones.
  for (const std::size_t degree : {1U, 2U}) {
    for (auto& [first, neighbours] : links) {
      if (neighbours.size() != degree) continue;
      Curve& curve = curves.emplace_back();
      for (Index at = first;;) {
        curve.push_back(
            crossing(is_stable, point(at.first / 2, at.second / 2), point((at.first + 1) / 2, (at.second + 1) / 2)));
        if (links[at].empty()) break;
        const Index next = links[at].back();
        links[at].pop_back();
        std::erase(links[next], at);
        at = next;
      }
    }
  }
  return curves;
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

std::optional<double> diffusion_limit(const Scheme& scheme) {
  return reach_along_real_axis([&](Complex z) { return stability_test(scheme, -z.real() / 4)(0); });
}

double calm_share(const Scheme& scheme) {
  const double limit = real_axis_limit(scheme).value_or(0);
  const IsStable is_calm = [&](Complex z) {
    const std::vector<double> sizes = run_on_mode(scheme, FourierMode::scalar(z), std::array{1.0}, 1, 100);
    const auto [lowest_stage, highest_stage] = stage_range(scheme, z.real());
    return std::max({*std::max_element(sizes.begin(), sizes.end()), -lowest_stage, highest_stage}) <= std::numbers::e;
  };
  return is_calm(-limit) ? 1 : crossing(is_calm, 0, -limit).real() / -limit;
}

bool StabilityRegion::has_boundary_of(const StabilityRegion& other) const {
  return std::ranges::equal(boundary, other.boundary, [](const Curve& a, const Curve& b) {
    return std::ranges::equal(a, b, [](Complex x, Complex y) { return std::abs(x - y) < 1e-6; });
  });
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

StabilityRegion stability_region(const Scheme& scheme, double diffusion_number) {
  const IsStable is_stable = stability_test(scheme, diffusion_number);
  return {scheme.name, diffusion_number, real_axis_limit(scheme, diffusion_number),
          trace_boundary(is_stable, enclosing_radius(is_stable))};
}

}  // namespace dtcrit
