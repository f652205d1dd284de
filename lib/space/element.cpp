#include "lib/space/element.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

/// The corners of the unit cube, in a hexahedron's order.
constexpr std::array<std::array<int, 3>, 8> cube{
    {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};

/// A prism and a pyramid are hexahedra with some corners merged, which gives their usual basis functions.
std::array<std::size_t, 8> corner_at_cube_corners(ElementShape shape) {
  if (shape == ElementShape::Prism) return {0, 1, 2, 2, 3, 4, 5, 5};
  if (shape == ElementShape::Pyramid) return {0, 1, 2, 3, 4, 4, 4, 4};
  return {0, 1, 2, 3, 4, 5, 6, 7};
}

struct GaussPoint {
  double place, weight;
};

/// On (0, 1). A pyramid's mass is of degree four in its height, and needs three points.
std::vector<GaussPoint> gauss_rule(ElementShape shape) {
  const double two = 0.5 / std::sqrt(3.0);
  const double three = 0.5 * std::sqrt(0.6);
  if (shape != ElementShape::Pyramid) return {{0.5 - two, 0.5}, {0.5 + two, 0.5}};
  return {{0.5 - three, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + three, 5.0 / 18}};
}

/// The values at a place in the unit square or cube, with the gradients in its own coordinates.
BasisAt on_unit_cube(ElementShape shape, const Point& place) {
  const std::size_t dimension = dimension_of(shape);
  BasisAt basis;
  for (std::size_t k = 0; k < (dimension == 2 ? 4U : 8U); ++k) {
    Point factors{1, 1, 1};
    for (std::size_t axis = 0; axis < dimension; ++axis)
      factors[axis] = cube[k][axis] == 1 ? place[axis] : 1 - place[axis];
    const std::size_t corner = corner_at_cube_corners(shape)[k];
    basis.values[corner] += factors[0] * factors[1] * factors[2];
    for (std::size_t axis = 0; axis < dimension; ++axis)
      basis.gradients[corner][axis] +=
          (cube[k][axis] == 1 ? 1 : -1) * factors[(axis + 1) % 3] * factors[(axis + 2) % 3];
  }
  return basis;
}

}  // namespace

Element::Element(const Mesh& mesh, std::size_t index) {
  const std::size_t dimension = dimension_of(mesh.shape(index));
  if (mesh.element(index).size() != dimension + 1) {
    integrate_mapped(mesh, index);
    return;
  }
  const Simplex simplex = simplex_of(mesh, index);
  simplex_corners_ = dimension + 1;
  measure_ = simplex.measure;
  for (std::size_t lacking = dimension; lacking < mesh.dimension; ++lacking) measure_ *= mesh.unit;
  is_inverted_ = simplex.inverted;
  only_point_.weight = measure_;
  std::copy(simplex.gradients.begin(), simplex.gradients.end(), only_point_.gradients.begin());
}

void Element::integrate_mapped(const Mesh& mesh, std::size_t index) {
  const ElementShape shape = mesh.shape(index);
  const auto corners = mesh.element(index);
  const bool is_surface = dimension_of(shape) == 2;
  const std::vector<GaussPoint> rule = gauss_rule(shape);
  const std::size_t order = rule.size();
  const std::size_t count = order * order * (is_surface ? 1 : order);
  points_.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    const std::array gauss{rule[k % order], rule[k / order % order],
                           is_surface ? GaussPoint{0, 1} : rule[k / order / order]};
    BasisAt& basis = points_.emplace_back(on_unit_cube(shape, {gauss[0].place, gauss[1].place, gauss[2].place}));
    std::array<Point, 3> tangents{};
    for (std::size_t corner = 0; corner < corners.size(); ++corner) {
      for (std::size_t entry = 0; entry < 9; ++entry)
        tangents[entry / 3][entry % 3] += basis.gradients[corner][entry / 3] * mesh.points[corners[corner]][entry % 3];
    }
    if (is_surface) tangents[2] = normalised(cross(tangents[0], tangents[1]));
    const std::array duals{cross(tangents[1], tangents[2]), cross(tangents[2], tangents[0]),
                           cross(tangents[0], tangents[1])};
    const double determinant = dot(tangents[0], duals[0]);
    for (Point& gradient : std::span(basis.gradients).first(corners.size())) {
      const Point own = gradient;
      for (std::size_t axis = 0; axis < 3; ++axis)
        gradient[axis] = (own[0] * duals[0][axis] + own[1] * duals[1][axis] + own[2] * duals[2][axis]) / determinant;
    }
    basis.weight = std::abs(determinant) * gauss[0].weight * gauss[1].weight * gauss[2].weight;
    measure_ += basis.weight;
    is_inverted_ = is_surface ? tangents[2][2] < 0 : determinant < 0;
  }
}

double Element::mass(std::size_t a, std::size_t b) const {
  if (simplex_corners_ > 0)
    return measure_ * (a == b ? 2 : 1) / static_cast<double>(simplex_corners_ * (simplex_corners_ + 1));
  double sum = 0;
  for (const BasisAt& point : points_) sum += point.weight * point.values[a] * point.values[b];
  return sum;
}

}  // namespace dtcrit
