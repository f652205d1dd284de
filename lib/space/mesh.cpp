#include "lib/space/mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "lib/space/formats/readers.hpp"
#include "lib/support/error.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}



void check_elements(Mesh& mesh) {
  std::array<std::size_t, 2> oriented{};
  std::array<std::size_t, 2> first{};
  double edges = 0;
  for (std::size_t e = 0; e < mesh.elements(); ++e) {
    const Simplex simplex = simplex_of(mesh, e);
    if (!(simplex.measure > 1e-12 * std::pow(simplex.longest_edge, static_cast<double>(mesh.dimension))) ||
        !std::isfinite(simplex.measure)) {
      throw InputError({mesh.name}, fmt::format("element {} is flat: its corners enclose no {}", mesh.number(e),
                                                mesh.dimension == 3   ? "volume"
                                                : mesh.dimension == 2 ? "area"
                                                                      : "length"));
    }
    if (const std::size_t side = simplex.inverted ? 1 : 0; oriented[side]++ == 0) first[side] = mesh.number(e);
    edges += simplex.longest_edge;
  }
  const bool planar = std::all_of(mesh.points.begin(), mesh.points.end(),
                                  [&](const Point& point) { return point[2] == mesh.points[0][2]; });
  if (const std::size_t fewer = oriented[0] < oriented[1] ? 0 : 1;
      oriented[fewer] > 0 && (mesh.dimension == 3 || (mesh.dimension == 2 && planar))) {
    mesh.warnings.push_back(
        fmt::format("{}: {} element(s) are inverted relative to the rest, first element {}; the order of corners is "
                    "ignored, but check that the mesh does not fold over itself",
                    mesh.name, oriented[fewer], first[fewer]));
  }
  const auto [low, high] = bounds_of(mesh.points.size(), [&](std::size_t node) { return mesh.points[node]; });
  const double extent = distance(low, high);
  const double edge = edges / static_cast<double>(mesh.elements());
  if (extent > 50 || extent < 0.02 || edge > 0.2 || edge < 2e-4) {
    mesh.warnings.push_back(
        fmt::format("{}: the mesh is {:.3g} cm across with edges of {:.3g} cm, which is implausible for heart tissue; "
                    "check --mesh-unit",
                    mesh.name, extent, edge));
  }
}

}  // namespace

Mesh Mesh::with_elements(const ElementFilter& keeps) const {
  Mesh part{name, dimension, points, {}, {}, fibres.size() == 1 ? fibres : std::vector<Point>{}, {}};
  for (std::size_t e = 0; e < elements(); ++e) {
    if (!keeps(element(e), e)) continue;
    part.corners.insert(part.corners.end(), element(e).begin(), element(e).end());
    part.numbers.push_back(number(e));
    if (fibres.size() > 1) part.fibres.push_back(fibres[e]);
  }
  return part;
}

std::vector<std::size_t> drop_unused_nodes(Mesh& mesh) {
  std::vector<std::uint32_t> renumbered(mesh.points.size());
  for (const std::uint32_t corner : mesh.corners) renumbered[corner] = 1;
  std::vector<std::size_t> kept;
  for (std::size_t node = 0; node < renumbered.size(); ++node) {
    if (renumbered[node] == 0) continue;
    mesh.points[kept.size()] = mesh.points[node];
    renumbered[node] = static_cast<std::uint32_t>(kept.size());
    kept.push_back(node);
  }
  mesh.points.resize(kept.size());
  for (std::uint32_t& corner : mesh.corners) corner = renumbered[corner];
  return kept;
}

/// The gradients are the dual basis of the edges from corner 0. An interval or a triangle is first completed
/// with unit normals, so that one formula serves every dimension.
Simplex simplex_of(const Mesh& mesh, std::size_t element) {
  const auto corners = mesh.element(element);
  Simplex simplex;
  std::array<Point, 3> edges{};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      edges[k - 1][axis] = mesh.points[corners[k]][axis] - mesh.points[corners[0]][axis];
    simplex.longest_edge = std::max(simplex.longest_edge, std::sqrt(dot(edges[k - 1], edges[k - 1])));
  }
  if (mesh.dimension == 1)
    edges[1] =
        normalised(cross(edges[0], std::abs(edges[0][0]) > std::abs(edges[0][1]) ? Point{0, 1, 0} : Point{1, 0, 0}));
  if (mesh.dimension < 3) edges[2] = normalised(cross(edges[0], edges[1]));
  const double determinant = dot(edges[0], cross(edges[1], edges[2]));
  simplex.measure = std::abs(determinant) / (mesh.dimension == 3 ? 6 : static_cast<double>(mesh.dimension));
  simplex.inverted = mesh.dimension == 3 ? determinant < 0 : edges[2][2] < 0;
  for (std::size_t k = 0; k < mesh.dimension; ++k) {
    const Point normal = cross(edges[(k + 1) % 3], edges[(k + 2) % 3]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      simplex.gradients[k + 1][axis] = normal[axis] / determinant;
      simplex.gradients[0][axis] -= normal[axis] / determinant;
    }
  }
  return simplex;
}

bool is_generated_mesh(std::string_view name) {
  return name.starts_with("rectangle:") || name.starts_with("box:") || name.starts_with("unstructured:");
}

Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing) {
  if (is_generated_mesh(name)) return generate_mesh(name, spacing);
  const auto carp = find_carp_files(name);
  Mesh mesh = carp ? read_carp(*carp) : read_gmsh(read_bytes(name, limits::mesh_file_bytes), name);
  mesh.name = name;
  if (mesh.corners.empty()) throw InputError({name}, "has no intervals, triangles or tetrahedra");
  for (Point& point : mesh.points) {
    for (double& coordinate : point) coordinate *= unit.value_or(carp ? 1e-4 : 1);
  }
  const std::size_t listed = mesh.points.size();
  if (const std::size_t unused = listed - drop_unused_nodes(mesh).size(); unused > 0)
    mesh.warnings.push_back(fmt::format("{}: {} unused node(s) belong to no element, and are left out", name, unused));
  check_elements(mesh);
  return mesh;
}

}  // namespace dtcrit
