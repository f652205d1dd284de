#pragma once

#include <functional>

#include "analysis/spectra/eigenvalues.hpp"
#include "solvers/trajectory/history.hpp"

/// The part of a plane in which a test holds. A point is x + iy.
namespace dtcrit {

using Curve = std::vector<Complex>;
using PlaneTest = std::function<bool(Complex)>;

struct Viewport {
  Range x, y;

  [[nodiscard]] bool contains(Complex z) const { return x.contains(z.real()) && y.contains(z.imag()); }
};

struct Area {
  std::vector<Curve> boundary;  ///< without the window's own edges
  Curve outline;                ///< one polygon to fill; holes run the other way round
};

/// The last point from `inside` towards `outside` at which the test holds.
Complex crossing(const PlaneTest& holds, Complex inside, Complex outside);

/// Each point of the boundary is bisected. What is narrower than a 160th of the window may be missed.
Area trace_area(const PlaneTest& holds, const Viewport& window);

bool are_alike(std::span<const Curve> some, std::span<const Curve> others);

}  // namespace dtcrit
