#include "analysis/theory/scaled_spectrum.hpp"

#include <algorithm>
#include <set>

#include "analysis/theory/theory.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

/// On its way through a beat a mode can cross the imaginary axis, where it lies just outside Euler's region at any
/// step. So away from its peak a pair leaves only when it gains this much in a step.
constexpr double passing_growth = 1.01;

std::optional<double> step_that_leaves(const Scheme& scheme, const StabilityRegion& region,
                                       const ScaledSpectrum::Point& point) {
  const Complex eigenvalue = point.eigenvalue;
  if (eigenvalue.real() >= 0) return std::nullopt;
  if (eigenvalue.imag() == 0)
    return region.real_axis_limit ? std::optional(*region.real_axis_limit / -eigenvalue.real()) : std::nullopt;
  const double allowed = point.is_peak ? 1 + 1e-13 : passing_growth;
  const PlaneTest is_stable = [&](Complex z) { return growth_factor(scheme, z) <= allowed; };
  const Complex direction = eigenvalue / std::abs(eigenvalue);
  for (Complex inside = 0; std::abs(inside) < 1e5;) {
    const Complex next = inside + direction * std::max(0.05, std::abs(inside) / 20);
    if (!is_stable(next)) return std::abs(crossing(is_stable, inside, next) / eigenvalue);
    inside = next;
  }
  return std::nullopt;
}

std::vector<ScaledSpectrum::Point> distinct_points(const Study& study, const MatrixKind& kind) {
  std::vector<ScaledSpectrum::Point> points;
  std::set<std::pair<long, long>> taken;
  for (const Mode& mode : find_modes(study, kind)) {
    const std::string& state = study.model().states[mode.place.state].name;
    const auto add = [&](Complex eigenvalue, bool is_peak) {
      if (!is_peak && std::abs(eigenvalue) < 1e-3 * std::abs(points.front().eigenvalue)) return;
      const Complex upper(eigenvalue.real(), std::abs(eigenvalue.imag()));
      const Complex spot = 10.0 * std::log(upper);
      if (!taken.emplace(std::lround(spot.real()), std::lround(spot.imag())).second && !is_peak) return;
      points.push_back({upper, state, std::nullopt, is_peak});
      if (upper.imag() > 0) points.push_back({std::conj(upper), state, std::nullopt});
    };
    if (mode.eigenvalue == 0.0) continue;
    add(mode.eigenvalue, true);
    for (const Mode::Sample& sample : mode.course) add(sample.eigenvalue, false);
  }
  return points;
}

}  // namespace

std::vector<Complex> ScaledSpectrum::scaled(bool outside) const {
  std::vector<Complex> values;
  for (const Point& point : points) {
    if (is_outside(point) == outside) values.push_back(dt * point.eigenvalue);
  }
  return values;
}

const ScaledSpectrum::Point* ScaledSpectrum::first_to_leave() const {
  const auto first =
      std::ranges::min_element(points, {}, [](const Point& point) { return point.leaves_at.value_or(HUGE_VAL); });
  return first != points.end() && first->leaves_at ? &*first : nullptr;
}

std::vector<ScaledSpectrum> scaled_spectra(const Study& study, std::span<const Scheme> schemes, double dt,
                                           const std::function<Viewport(const Viewport&)>& reframe) {
  std::vector<Scheme> plain;
  for (const Scheme& scheme : schemes) plain.push_back(on_test_equation(scheme, study.model()));
  std::vector<StabilityRegion> regions(schemes.size());
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t k) {
    const Viewport own = window_for(plain[k]);
    regions[k] = stability_region(plain[k], 0, reframe ? reframe(own) : own);
  });
  std::vector<ScaledSpectrum> spectra;
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    const MatrixKind kind = kind_for(schemes[k], 0);
    const auto has_matrix = [&](const ScaledSpectrum& other) { return kind_for(schemes[other.schemes[0]], 0) == kind; };
    const auto twin = std::ranges::find_if(spectra, [&](const ScaledSpectrum& other) {
      return has_matrix(other) && other.region.has_boundary_of(regions[k]) &&
             other.region.real_axis_limit.has_value() == regions[k].real_axis_limit.has_value();
    });
    if (twin != spectra.end()) {
      twin->schemes.push_back(k);
      continue;
    }
    const auto sibling = std::ranges::find_if(spectra, has_matrix);
    ScaledSpectrum own{{k}, regions[k], dt, sibling != spectra.end() ? sibling->points : distinct_points(study, kind)};
    for (std::size_t i = 0; i < own.points.size(); ++i) {
      ScaledSpectrum::Point& point = own.points[i];
      const bool is_mirror_image = point.eigenvalue.imag() < 0;
      point.leaves_at = is_mirror_image ? own.points[i - 1].leaves_at : step_that_leaves(plain[k], own.region, point);
    }
    spectra.push_back(std::move(own));
  }
  return spectra;
}

}  // namespace dtcrit
