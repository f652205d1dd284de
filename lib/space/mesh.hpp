#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lib/space/space.hpp"

namespace dtcrit {

/// Linear elements. Their corners are in the order of VTK and Gmsh.
enum class ElementShape : std::uint8_t { Line, Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron };

std::size_t corner_count(ElementShape shape);
std::size_t dimension_of(ElementShape shape);

/// In cm^2/ms. Elements without a fibre direction have theirs along x.
struct Diffusivity {
  double along = 0;
  double across = 0;

  bool operator==(const Diffusivity&) const = default;
};

/// Of one region of a mesh.
struct OrthotropicDiffusivity : Diffusivity {
  /// At right angles to the sheets, in elements that have a sheet direction; `across` is then that within them.
  std::optional<double> normal{};

  bool operator==(const OrthotropicDiffusivity&) const = default;
};

/// Elements of one dimension, which may lie anywhere in space, and perhaps lines that join them.
struct Mesh {
  std::string name;
  std::size_t dimension = 0;
  std::vector<Point> points;
  std::vector<std::uint32_t> corners;  ///< of all elements, one after the other
  std::vector<std::size_t> numbers;    ///< of the elements in their file; empty means 0, 1, 2...
  std::vector<Point> fibres;           ///< a direction for each element, one for all, or none
  std::vector<std::string> warnings;

  /// Both are empty if all elements are the simplices of the mesh's dimension. `ends` are indices into `corners`.
  std::vector<ElementShape> shapes{};
  std::vector<std::size_t> ends{};
  std::vector<Point> sheets{};                                 ///< like the fibres
  std::vector<int> tags{};                                     ///< each element's region, or empty
  std::map<int, OrthotropicDiffusivity> diffusivity_of_tag{};  ///< in place of the tissue's own
  /// Each node's index in its file, or empty if that is its index here.
  std::vector<std::size_t> file_nodes{};
  /// The file's unit of length, in cm. A line among other elements is taken to be one such unit thick.
  double unit = 1;
  /// For a part of a larger mesh: each node's lumped mass there. What its elements here lack is added to it.
  std::vector<double> least_mass{};
  bool is_regular = false;                 ///< a grid of equal cells
  std::vector<std::string> assumptions{};  ///< how its file was read

  [[nodiscard]] std::size_t elements() const {
    return shapes.empty() ? corners.size() / (dimension + 1) : shapes.size();
  }
  [[nodiscard]] std::span<const std::uint32_t> element(std::size_t index) const {
    if (shapes.empty()) return {corners.data() + index * (dimension + 1), dimension + 1};
    return {corners.data() + (index == 0 ? 0 : ends[index - 1]), corners.data() + ends[index]};
  }
  [[nodiscard]] ElementShape shape(std::size_t index) const;
  [[nodiscard]] std::size_t number(std::size_t index) const { return numbers.empty() ? index : numbers[index]; }
  [[nodiscard]] int tag(std::size_t index) const { return tags.empty() ? 0 : tags[index]; }
  [[nodiscard]] Point centre(std::size_t index) const;

  /// `dimension` must have been set.
  void add_element(ElementShape kind, std::span<const std::uint32_t> nodes);

  using ElementFilter = std::function<bool(std::span<const std::uint32_t> corners, std::size_t index)>;
  /// The same nodes, with some of the elements.
  [[nodiscard]] Mesh with_elements(const ElementFilter& keeps) const;
};

/// Keeps the nodes with these old indices, in this order. No element may use another.
void reorder_nodes(Mesh& mesh, std::span<const std::size_t> order);

/// Returns the old index of each node that stays.
std::vector<std::size_t> drop_unused_nodes(Mesh& mesh);

/// An element's size, and the gradients of its linear basis functions.
struct Simplex {
  double measure = 0;
  double longest_edge = 0;
  bool inverted = false;
  std::array<Point, 4> gradients{};
};

/// For a line, a triangle or a tetrahedron.
Simplex simplex_of(const Mesh& mesh, std::size_t element);

/// Which of a file's arrays hold what. For one that is left empty, the usual names are sought.
struct MeshArrays {
  std::string tags{}, fibres{}, sheets{};
};

/// A mesh file in any format of docs/reference/meshes.md; or "line:1", "rectangle:1x2", "box:1x2x3" or "unstructured:"
/// with two or three sizes, which use `spacing`. `unit` is the file's length unit in cm. By default it is cm for Gmsh
/// and micrometres for openCARP, and for the other formats it is guessed, with a warning.
///
/// Unused nodes are dropped, and flat elements are refused by number.
Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing);
Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing, const MeshArrays& arrays);

/// Whether the name is that of a mesh that dtcrit makes, rather than a path.
bool is_generated_mesh(std::string_view name);

/// Whether load_mesh() would find a file.
bool mesh_exists(const std::string& name);

}  // namespace dtcrit
