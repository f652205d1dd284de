#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace dtcrit {

/// In cm. Unused dimensions are 0.
using Point = std::array<double, 3>;

inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline double distance(const Point& a, const Point& b) {
  const Point apart{a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return std::sqrt(dot(apart, apart));
}

inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Point normalised(const Point& a) {
  const double length = distance(a, {});
  return {a[0] / length, a[1] / length, a[2] / length};
}

/// The lowest and the highest corner of the box around some points.
template <class PointAt>
std::pair<Point, Point> bounds_of(std::size_t count, PointAt point_at) {
  Point low = point_at(0);
  Point high = low;
  for (std::size_t i = 1; i < count; ++i) {
    const Point point = point_at(i);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  return {low, high};
}

enum class Mass { Lumped, Consistent };

/// The operator A = -M^-1 S of one run. It keeps factorisations and warm starts, so threads do not share it.
class Diffusion {
 public:
  virtual ~Diffusion() = default;

  virtual void apply(std::span<const double> u, std::span<double> out) = 0;
  /// Replaces u by the solution x of (I - weight A) x = u.
  virtual void solve(double weight, std::span<double> u) = 0;
};

/// An element that the fastest diffusion mode is concentrated in.
struct LimitingElement {
  std::size_t number;  ///< as in the mesh's file
  double share;        ///< of the mode's energy
  Point centre;
};

struct FastestMode {
  double damping = 0;  ///< the largest eigenvalue of M^-1 S, in 1/ms
  std::vector<LimitingElement> elements;
};

/// Where the potential lives: a cell, a cable or a mesh, with no-flux boundaries.
class Space {
 public:
  virtual ~Space() = default;

  [[nodiscard]] virtual std::size_t nodes() const = 0;
  [[nodiscard]] virtual std::size_t dimension() const = 0;
  [[nodiscard]] virtual Point position(std::size_t node) const = 0;
  /// A typical distance between neighbouring nodes.
  [[nodiscard]] virtual double spacing() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Diffusion> diffusion(std::size_t threads) const = 0;
  [[nodiscard]] virtual FastestMode fastest_mode(std::size_t threads) const = 0;
  [[nodiscard]] virtual double l2_norm(std::span<const double> u) const = 0;
  [[nodiscard]] virtual double h1_seminorm(std::span<const double> u) const = 0;

  [[nodiscard]] std::pair<Point, Point> bounds() const {
    return bounds_of(nodes(), [this](std::size_t node) { return position(node); });
  }

  [[nodiscard]] std::size_t nearest_node(const Point& point) const {
    std::size_t nearest = 0;
    for (std::size_t node = 1; node < nodes(); ++node) {
      if (distance(position(node), point) < distance(position(nearest), point)) nearest = node;
    }
    return nearest;
  }
};

}  // namespace dtcrit
