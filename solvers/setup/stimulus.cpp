#include "solvers/setup/stimulus.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

namespace dtcrit {
namespace {

/// Nodes and times that lie on an edge should not fall to either side by round-off.
constexpr double edge_tolerance = 1e-9;

double height(Shape shape, double s) {
  if (shape == Shape::Pulse) return 1;
  if (std::abs(s) >= 1) return 0;
  return shape == Shape::Bump ? std::exp(1 - 1 / (1 - s * s)) : (1 + std::cos(std::numbers::pi * s)) / 2;
}

}  // namespace

double Region::distance_outside(const Point& point) const {
  if (is_ball) return std::max(0.0, distance(point, centre) - reach[0]);
  Point beyond{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    beyond[axis] = std::max(0.0, std::abs(point[axis] - centre[axis]) - reach[axis]);
  return distance(beyond, {});
}

double Region::weight(const Point& point) const {
  return distance_outside(point) > edge_tolerance ? 0 : height(profile, distance(point, centre) / reach[0]);
}

double Stimulus::applied(double time) const {
  const double elapsed = time - start;
  if (source != Source::Applied || elapsed < -edge_tolerance || elapsed >= duration - edge_tolerance) return 0;
  return amplitude * height(shape, 2 * elapsed / duration - 1);
}

double Stimulus::charge() const {
  return boost::math::quadrature::gauss<double, 30>::integrate([this](double time) { return applied(time); }, start,
                                                               start + duration);
}

std::vector<double> Stimulus::weights(const Space& space) const {
  std::vector<double> result(space.nodes(), 1);
  for (std::size_t node = 0; space.dimension() > 0 && node < result.size(); ++node)
    result[node] = region.weight(space.position(node));
  return result;
}

}  // namespace dtcrit
