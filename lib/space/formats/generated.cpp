#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "dtcrit/errors.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/support/files.hpp"
#include "lib/support/process.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using Index = std::array<std::size_t, 3>;

template <class Visit>
void for_each_index(const Index& counts, Visit visit) {
  for (std::size_t k = 0; k < counts[2]; ++k) {
    for (std::size_t j = 0; j < counts[1]; ++j) {
      for (std::size_t i = 0; i < counts[0]; ++i) visit(Index{i, j, k});
    }
  }
}

/// Each cell is cut along its main diagonal, into one simplex for each order in which the axes can be walked.
Mesh grid(const std::vector<double>& sizes, double spacing) {
  Mesh mesh;
  mesh.dimension = sizes.size();
  mesh.is_regular = true;
  Index cells{1, 1, 1};
  Index nodes{1, 1, 1};
  Point step{};
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    cells[axis] = static_cast<std::size_t>(std::max(1.0, std::round(sizes[axis] / spacing)));
    nodes[axis] = cells[axis] + 1;
    step[axis] = sizes[axis] / static_cast<double>(cells[axis]);
  }
  for_each_index(nodes, [&](const Index& at) {
    mesh.points.push_back({step[0] * static_cast<double>(at[0]), step[1] * static_cast<double>(at[1]),
                           step[2] * static_cast<double>(at[2])});
  });
  const Index strides{1, nodes[0], nodes[0] * nodes[1]};
  std::vector<std::size_t> axes(sizes.size());
  std::iota(axes.begin(), axes.end(), std::size_t{0});
  for_each_index(cells, [&](const Index& at) {
    do {
      std::size_t node = at[0] + at[1] * strides[1] + at[2] * strides[2];
      mesh.corners.push_back(static_cast<std::uint32_t>(node));
      for (const std::size_t axis : axes) mesh.corners.push_back(static_cast<std::uint32_t>(node += strides[axis]));
    } while (std::next_permutation(axes.begin(), axes.end()));
  });
  return mesh;
}

/// Gmsh numbers nodes by boundary and then by insertion. Neighbours in space should be neighbours in memory.
void sort_nodes_in_layers(Mesh& mesh, double spacing) {
  std::vector<std::size_t> order(mesh.points.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  const auto key = [&](std::size_t node) {
    const Point& point = mesh.points[node];
    return Point{std::floor(point[2] / spacing), std::floor(point[1] / spacing), point[0]};
  };
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
  reorder_nodes(mesh, order);
}

Mesh unstructured(const std::vector<double>& sizes, double spacing) {
  const TemporaryFolder folder;
  const std::string shape = sizes.size() == 2
                                ? fmt::format("Rectangle(1) = {{0, 0, 0, {}, {}}};", sizes[0], sizes[1])
                                : fmt::format("Box(1) = {{0, 0, 0, {}, {}, {}}};", sizes[0], sizes[1], sizes[2]);
  // Delaunay, because the default frontal method gives an almost regular lattice.
  write_file(folder.path() / "shape.geo",
             fmt::format("SetFactory(\"OpenCASCADE\");\n{0}\nMesh.Algorithm = 5;\nMesh.CharacteristicLengthMin = "
                         "{1};\nMesh.CharacteristicLengthMax = {1};\n",
                         shape, spacing));
  run_program({"gmsh", folder.path() / "shape.geo", fmt::format("-{}", sizes.size()), "-format", "msh41", "-bin", "-o",
               folder.path() / "shape.msh"},
              "gmsh");
  Mesh mesh = read_gmsh(read_bytes(folder.path() / "shape.msh", limits::mesh_file_bytes), "gmsh's output");
  sort_nodes_in_layers(mesh, spacing);
  return mesh;
}

}  // namespace

Mesh generate_mesh(const std::string& description, double spacing) {
  const std::string kind = description.substr(0, description.find(':'));
  std::vector<double> sizes;
  double nodes = 1;
  try {
    for (const std::string& size : split(description.substr(kind.size() + 1), 'x'))
      nodes *= sizes.emplace_back(parse_positive(size, Quantity::Length)) / spacing + 1;
  } catch (const InputError& error) {
    throw InputError({description}, error.what());
  }
  const std::size_t expected = kind == "line"        ? 1
                               : kind == "rectangle" ? 2
                               : kind == "box"       ? 3
                                                     : std::clamp<std::size_t>(sizes.size(), 2, 3);
  if (sizes.size() != expected)
    throw InputError({description}, "write rectangle:AxB, box:AxBxC, line:A, or unstructured: with two or three sizes");
  if (nodes > static_cast<double>(limits::nodes))
    throw InputError({description},
                     fmt::format("would have {:.3g} nodes, more than the limit of {}", nodes, limits::nodes));
  Mesh mesh = kind == "unstructured" ? unstructured(sizes, spacing) : grid(sizes, spacing);
  mesh.name = description;
  return mesh;
}

}  // namespace dtcrit
