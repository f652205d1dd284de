#include "solvers/setup/stimulus.hpp"

#include <algorithm>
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

Region Region::box(const Point& corner, const Point& opposite) {
  Region box{false};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.centre[axis] = (corner[axis] + opposite[axis]) / 2;
    box.reach[axis] = std::abs(corner[axis] - opposite[axis]) / 2;
  }
  return box;
}

Region Region::of_nodes(std::vector<Point> positions) {
  const auto [low, high] = bounds_of(positions.size(), [&](std::size_t k) { return positions[k]; });
  Region region = box(low, high);
  std::sort(positions.begin(), positions.end());
  region.listed = std::make_shared<const std::vector<Point>>(std::move(positions));
  return region;
}

bool Region::operator==(const Region& other) const {
  const bool lists_the_same = listed && other.listed ? *listed == *other.listed : listed == other.listed;
  return is_ball == other.is_ball && centre == other.centre && reach == other.reach && profile == other.profile &&
         lists_the_same;
}

double Region::distance_outside(const Point& point) const {
  if (is_ball) return std::max(0.0, distance(point, centre) - reach[0]);
  Point beyond{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    beyond[axis] = std::max(0.0, std::abs(point[axis] - centre[axis]) - reach[axis]);
  return distance(beyond, {});
}

double Region::weight(const Point& point) const {
  if (listed) return std::binary_search(listed->begin(), listed->end(), point) ? 1 : 0;
  return distance_outside(point) > edge_tolerance ? 0 : height(profile, distance(point, centre) / reach[0]);
}

double Stimulus::applied(double time) const {
  double elapsed = time - start;
  if (beats > 1 && elapsed > 0)
    elapsed -= period * std::min(std::floor((elapsed + edge_tolerance) / period), static_cast<double>(beats - 1));
  if (source != Source::Applied || elapsed < -edge_tolerance || elapsed >= duration - edge_tolerance) return 0;
  return amplitude * height(shape, 2 * elapsed / duration - 1);
}

double Stimulus::charge() const {
  return boost::math::quadrature::gauss<double, 30>::integrate([this](double time) { return applied(time); }, start,
                                                               start + duration);
}

std::vector<double> Stimulus::onsets() const {
  std::vector<double> times(beats);
  for (std::size_t beat = 0; beat < beats; ++beat) times[beat] = start + period * static_cast<double>(beat);
  return times;
}

std::vector<Stimulus> Stimulus::trains() const {
  std::vector<Stimulus> all{*this};
  all[0].others.clear();
  all.insert(all.end(), others.begin(), others.end());
  return all;
}

Stimulus Stimulus::first_pulse() const { return {source, amplitude, start, duration, shape, region}; }

double Stimulus::last_onset() const {
  double last = 0;
  for (const Stimulus& train : trains()) last = std::max(last, train.onsets().back());
  return last;
}

std::vector<double> Stimulus::weights(const Space& space) const {
  std::vector<double> result(space.nodes(), 1);
  for (std::size_t node = 0; space.dimension() > 0 && node < result.size(); ++node)
    result[node] = region.weight(space.position(node));
  return result;
}

}  // namespace dtcrit
