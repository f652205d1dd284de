#pragma once

#include <cstdint>
#include <optional>

#include "lib/space/space.hpp"
#include <functional>

namespace dtcrit {

/// Intervals, triangles or tetrahedra. The first two may lie anywhere in space.
struct Mesh {
  std::string name;
  std::size_t dimension = 0;
  std::vector<Point> points;
  std::vector<std::uint32_t> corners;  ///< dimension + 1 for each element
  std::vector<std::size_t> numbers;    ///< of the elements in their file; empty means 0, 1, 2...
  std::vector<Point> fibres;           ///< a direction for each element, one for all, or none
  std::vector<std::string> warnings;
  /// For a part of a larger mesh: each node's lumped mass there. What its elements here lack is added to it.
  std::vector<double> least_mass{};
  bool is_regular = false;  ///< a grid of equal cells

  using ElementFilter = std::function<bool(std::span<const std::uint32_t> corners, std::size_t index)>;
  /// The same nodes, with some of the elements.
  [[nodiscard]] Mesh with_elements(const ElementFilter& keeps) const;

  [[nodiscard]] std::size_t elements() const { return corners.size() / (dimension + 1); }
  [[nodiscard]] std::span<const std::uint32_t> element(std::size_t index) const {
    return {corners.data() + index * (dimension + 1), dimension + 1};
  }
  [[nodiscard]] std::size_t number(std::size_t index) const { return numbers.empty() ? index : numbers[index]; }
};

/// Returns the old index of each node that stays.
std::vector<std::size_t> drop_unused_nodes(Mesh& mesh);

/// An element's size, and the gradients of its linear basis functions.
struct Simplex {
  double measure = 0;
  double longest_edge = 0;
  bool inverted = false;
  std::array<Point, 4> gradients{};
};

Simplex simplex_of(const Mesh& mesh, std::size_t element);

/// A .msh file, an openCARP mesh (by any of its files or their common stem), "rectangle:1x2", "box:1x2x3" or
/// "unstructured:" with either size. The last three use `spacing`. `unit` is the file's length unit in cm:
/// by default cm for Gmsh and micrometres for openCARP.
///
/// Unused nodes are dropped, and flat elements are refused by number.
Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing);

/// Whether the name is that of a mesh that dtcrit makes, rather than a path.
bool is_generated_mesh(std::string_view name);

}  // namespace dtcrit
