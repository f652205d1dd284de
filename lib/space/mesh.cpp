#include "lib/space/mesh.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

constexpr std::array simplices{ElementShape::Line, ElementShape::Line, ElementShape::Triangle,
                               ElementShape::Tetrahedron};

}  // namespace

std::size_t corner_count(ElementShape shape) {
  return std::array<std::size_t, 7>{2, 3, 4, 4, 5, 6, 8}[static_cast<std::size_t>(shape)];
}

std::size_t dimension_of(ElementShape shape) {
  return shape == ElementShape::Line ? 1 : shape <= ElementShape::Quadrilateral ? 2 : 3;
}

ElementShape Mesh::shape(std::size_t index) const { return shapes.empty() ? simplices[dimension] : shapes[index]; }

Point Mesh::centre(std::size_t index) const {
  Point sum{};
  for (const std::uint32_t corner : element(index)) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      sum[axis] += points[corner][axis] / static_cast<double>(element(index).size());
  }
  return sum;
}

void Mesh::add_element(ElementShape kind, std::span<const std::uint32_t> nodes) {
  const bool lists_shapes = !shapes.empty() || kind != simplices[dimension];
  if (lists_shapes && shapes.empty()) {
    const std::size_t before = elements();
    for (std::size_t e = 1; e <= before; ++e) ends.push_back(e * (dimension + 1));
    shapes.assign(before, simplices[dimension]);
  }
  corners.insert(corners.end(), nodes.begin(), nodes.end());
  if (!lists_shapes) return;
  shapes.push_back(kind);
  ends.push_back(corners.size());
}

Mesh Mesh::with_elements(const ElementFilter& keeps) const {
  Mesh part{name, dimension, points, {}, {}, {}, {}};
  part.diffusivity_of_tag = diffusivity_of_tag;
  part.file_nodes = file_nodes;
  part.unit = unit;
  part.assumptions = assumptions;
  if (fibres.size() == 1) part.fibres = fibres;
  if (sheets.size() == 1) part.sheets = sheets;
  for (std::size_t e = 0; e < elements(); ++e) {
    if (!keeps(element(e), e)) continue;
    part.add_element(shape(e), element(e));
    part.numbers.push_back(number(e));
    if (fibres.size() > 1) part.fibres.push_back(fibres[e]);
    if (sheets.size() > 1) part.sheets.push_back(sheets[e]);
    if (!tags.empty()) part.tags.push_back(tags[e]);
  }
  return part;
}

void reorder_nodes(Mesh& mesh, std::span<const std::size_t> order) {
  std::vector<std::uint32_t> new_index(mesh.points.size());
  std::vector<Point> points;
  std::vector<std::size_t> file_nodes;
  for (const std::size_t old : order) {
    new_index[old] = static_cast<std::uint32_t>(points.size());
    points.push_back(mesh.points[old]);
    file_nodes.push_back(mesh.file_nodes.empty() ? old : mesh.file_nodes[old]);
  }
  mesh.points = std::move(points);
  mesh.file_nodes = std::move(file_nodes);
  for (std::uint32_t& corner : mesh.corners) corner = new_index[corner];
}

std::vector<std::size_t> drop_unused_nodes(Mesh& mesh) {
  std::vector<bool> is_used(mesh.points.size());
  for (const std::uint32_t corner : mesh.corners) is_used[corner] = true;
  std::vector<std::size_t> kept;
  for (std::size_t node = 0; node < is_used.size(); ++node) {
    if (is_used[node]) kept.push_back(node);
  }
  if (kept.size() < is_used.size()) reorder_nodes(mesh, kept);
  return kept;
}

/// The gradients are the dual basis of the edges from corner 0. An interval or a triangle is first completed
/// with unit normals, so that one formula serves every dimension.
Simplex simplex_of(const Mesh& mesh, std::size_t element) {
  const auto corners = mesh.element(element);
  const std::size_t dimension = corners.size() - 1;
  Simplex simplex;
  std::array<Point, 3> edges{};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      edges[k - 1][axis] = mesh.points[corners[k]][axis] - mesh.points[corners[0]][axis];
    simplex.longest_edge = std::max(simplex.longest_edge, std::sqrt(dot(edges[k - 1], edges[k - 1])));
  }
  if (dimension == 1)
    edges[1] =
        normalised(cross(edges[0], std::abs(edges[0][0]) > std::abs(edges[0][1]) ? Point{0, 1, 0} : Point{1, 0, 0}));
  if (dimension < 3) edges[2] = normalised(cross(edges[0], edges[1]));
  const double determinant = dot(edges[0], cross(edges[1], edges[2]));
  simplex.measure = std::abs(determinant) / (dimension == 3 ? 6 : static_cast<double>(dimension));
  simplex.inverted = dimension == 3 ? determinant < 0 : edges[2][2] < 0;
  for (std::size_t k = 0; k < dimension; ++k) {
    const Point normal = cross(edges[(k + 1) % 3], edges[(k + 2) % 3]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      simplex.gradients[k + 1][axis] = normal[axis] / determinant;
      simplex.gradients[0][axis] -= normal[axis] / determinant;
    }
  }
  return simplex;
}

}  // namespace dtcrit
