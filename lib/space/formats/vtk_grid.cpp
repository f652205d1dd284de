#include "lib/space/formats/vtk_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "dtcrit/errors.hpp"
#include "lib/space/formats/collector.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using enum ElementShape;

struct CellType {
  int number;
  ElementShape shape;
  std::size_t nodes;
  bool is_axis_aligned = false;  ///< a pixel or a voxel, whose corners go row by row and not round
};

constexpr auto cell_types = std::to_array<CellType>({
    {3, Line, 2},           {5, Triangle, 3},       {8, Quadrilateral, 4, true},
    {9, Quadrilateral, 4},  {10, Tetrahedron, 4},   {11, Hexahedron, 8, true},
    {12, Hexahedron, 8},    {13, Prism, 6},         {14, Pyramid, 5},
    {21, Line, 3},          {22, Triangle, 6},      {23, Quadrilateral, 8},
    {24, Tetrahedron, 10},  {25, Hexahedron, 20},   {26, Prism, 15},
    {27, Pyramid, 13},      {28, Quadrilateral, 9}, {29, Hexahedron, 27},
    {32, Prism, 18},        {7, Triangle, 3},       {7, Quadrilateral, 4},
    {68, Line, 2},          {69, Triangle, 3},      {69, Triangle, 6},
    {70, Quadrilateral, 4}, {71, Tetrahedron, 4},   {71, Tetrahedron, 10},
    {72, Hexahedron, 8},
});

bool is_index(double value, std::size_t end) {
  return value >= 0 && value < static_cast<double>(end) && value == std::floor(value);
}

std::vector<Point> as_points(const std::vector<double>& values, const std::string& file) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    throw InputError({file}, "a coordinate or a direction is not a finite number");
  std::vector<Point> points(values.size() / 3);
  for (std::size_t k = 0; k < points.size(); ++k) points[k] = {values[3 * k], values[3 * k + 1], values[3 * k + 2]};
  return points;
}

void add_cells(const VtkGrid& grid, const std::string& file, Mesh& mesh) {
  if (grid.ends.size() != grid.types.size())
    throw InputError({file}, fmt::format("has {} cells, but {} cell types", grid.ends.size(), grid.types.size()));
  ElementCollector elements(mesh);
  std::vector<std::uint32_t> nodes;
  std::size_t at = 0;
  for (std::size_t cell = 0; cell < grid.types.size(); ++cell) {
    if (!is_index(grid.ends[cell], grid.connectivity.size() + 1))
      throw InputError({file}, fmt::format("cell {} ends beyond the list of nodes", cell));
    for (nodes.clear(); at < static_cast<std::size_t>(grid.ends[cell]); ++at) {
      if (!is_index(grid.connectivity[at], mesh.points.size()))
        throw InputError({file},
                         fmt::format("cell {} uses node {:g}, which does not exist", cell, grid.connectivity[at]));
      nodes.push_back(static_cast<std::uint32_t>(grid.connectivity[at]));
    }
    if (grid.types[cell] == 1 || grid.types[cell] == 2) continue;  // vertices
    if (grid.types[cell] == vtk_polyline || grid.types[cell] == vtk_strip) {
      const ElementShape shape = grid.types[cell] == vtk_strip ? Triangle : Line;
      for (std::size_t first = 0; first + corner_count(shape) <= nodes.size(); ++first) {
        std::vector<std::uint32_t> corners(&nodes[first], &nodes[first] + corner_count(shape));
        if (first % 2 == 1) std::swap(corners[0], corners[1]);  // a strip's triangles turn alternately
        elements.add(cell, shape, corners);
      }
      continue;
    }
    const auto* type = std::ranges::find_if(
        cell_types, [&](const CellType& own) { return own.number == grid.types[cell] && own.nodes == nodes.size(); });
    if (type == cell_types.end())
      throw InputError(
          {file}, fmt::format("cell {} is of VTK's type {:g} with {} nodes, which is no linear or quadratic element",
                              cell, grid.types[cell], nodes.size()));
    for (std::size_t k = 2; type->is_axis_aligned && k < nodes.size(); k += 4) std::swap(nodes[k], nodes[k + 1]);
    elements.add(cell, type->shape, nodes);
  }
  if (const std::size_t skipped = elements.finish(file); skipped > 0)
    mesh.warnings.push_back(
        fmt::format("{}: {} element(s) of a lower dimension than the rest are left out", file, skipped));
}

std::vector<Point> directions_of(const VtkArray& array, const Mesh& mesh, const std::string& file) {
  const std::vector<Point> given = as_points(array.values, file);
  std::vector<Point> directions(mesh.elements());
  for (std::size_t e = 0; e < directions.size(); ++e)
    directions[e] = array.is_at_nodes ? mean_direction(mesh.element(e), given) : given[mesh.numbers[e]];
  return directions;
}

template <class T>
void append_as(std::string_view bytes, bool is_big_endian, std::vector<double>& values) {
  for (std::size_t at = 0; at + sizeof(T) <= bytes.size(); at += sizeof(T)) {
    std::array<char, sizeof(T)> raw{};
    std::copy_n(bytes.data() + at, sizeof(T), raw.begin());
    if (is_big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
    values.push_back(static_cast<double>(std::bit_cast<T>(raw)));
  }
}

template <class Signed>
void append_integers(bool is_signed, std::string_view bytes, bool is_big_endian, std::vector<double>& values) {
  if (is_signed)
    append_as<Signed>(bytes, is_big_endian, values);
  else
    append_as<std::make_unsigned_t<Signed>>(bytes, is_big_endian, values);
}

}  // namespace

std::optional<VtkType> VtkType::named(std::string_view name) {
  constexpr auto sizes = std::to_array<std::pair<std::string_view, std::size_t>>({{"char", 1},
                                                                                  {"int8", 1},
                                                                                  {"short", 2},
                                                                                  {"int16", 2},
                                                                                  {"int", 4},
                                                                                  {"int32", 4},
                                                                                  {"vtkidtype", 4},
                                                                                  {"long", 8},
                                                                                  {"int64", 8},
                                                                                  {"float", 4},
                                                                                  {"float32", 4},
                                                                                  {"double", 8},
                                                                                  {"float64", 8}});
  std::string plain = replace_all(lower_case(name), "vtktype", "");
  const bool is_unsigned = plain.starts_with('u');
  plain = replace_all(replace_all(plain, "unsigned_", ""), "uint", "int");
  const auto* found = std::ranges::find(sizes, plain, &decltype(sizes)::value_type::first);
  if (found == sizes.end()) return std::nullopt;
  return VtkType{plain.starts_with("float") || plain == "double" ? Kind::Real
                 : is_unsigned                                   ? Kind::Unsigned
                                                                 : Kind::Signed,
                 found->second};
}

void VtkType::decode(std::string_view bytes, bool is_big_endian, std::vector<double>& values) const {
  const bool is_signed = kind == Kind::Signed;
  values.reserve(values.size() + bytes.size() / size);
  if (kind == Kind::Real && size == 4)
    append_as<float>(bytes, is_big_endian, values);
  else if (kind == Kind::Real)
    append_as<double>(bytes, is_big_endian, values);
  else if (size == 1)
    append_integers<std::int8_t>(is_signed, bytes, is_big_endian, values);
  else if (size == 2)
    append_integers<std::int16_t>(is_signed, bytes, is_big_endian, values);
  else if (size == 4)
    append_integers<std::int32_t>(is_signed, bytes, is_big_endian, values);
  else
    append_integers<std::int64_t>(is_signed, bytes, is_big_endian, values);
}

void VtkGrid::add_lattice_cells(const std::array<std::size_t, 3>& points, const std::string& file) {
  if (3 * points[0] * points[1] * points[2] != coordinates.size())
    throw InputError({file}, "its points do not fit its dimensions");
  const std::array<std::size_t, 3> strides{1, points[0], points[0] * points[1]};
  std::vector<std::size_t> corners{0};  // row by row, as those of a pixel or a voxel
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t k = 0, known = corners.size(); k < known && points[axis] > 1; ++k)
      corners.push_back(corners[k] + strides[axis]);
  }
  for (std::size_t first = 0; first < coordinates.size() / 3 && corners.size() > 1; ++first) {
    const auto is_last = [&](std::size_t axis) {
      return points[axis] > 1 && first / strides[axis] % points[axis] == points[axis] - 1;
    };
    if (is_last(0) || is_last(1) || is_last(2)) continue;
    for (const std::size_t corner : corners) connectivity.push_back(static_cast<double>(first + corner));
    ends.push_back(static_cast<double>(connectivity.size()));
    types.push_back(corners.size() == 2 ? 3 : corners.size() == 4 ? 8 : 11);
  }
}

void VtkGrid::append(const VtkGrid& piece, const std::string& file) {
  const std::vector<Point> ours = as_points(coordinates, file);
  const std::vector<Point> theirs = as_points(piece.coordinates, file);
  std::map<Point, std::size_t> known;
  for (std::size_t node = 0; node < ours.size(); ++node) known.emplace(ours[node], node);
  std::vector<std::size_t> added;
  std::vector<std::size_t> index;
  for (std::size_t node = 0; node < theirs.size(); ++node) {
    const auto same = known.find(theirs[node]);
    index.push_back(same != known.end() ? same->second : ours.size() + added.size());
    if (same != known.end()) continue;
    added.push_back(node);
    coordinates.insert(coordinates.end(), theirs[node].begin(), theirs[node].end());
  }
  for (const double end : piece.ends) ends.push_back(static_cast<double>(connectivity.size()) + end);
  for (const double node : piece.connectivity)
    connectivity.push_back(is_index(node, index.size()) ? static_cast<double>(index[static_cast<std::size_t>(node)])
                                                        : -1);
  types.insert(types.end(), piece.types.begin(), piece.types.end());
  for (VtkArray& array : arrays) {
    const auto more = std::ranges::find(piece.arrays, array.role, &VtkArray::role);
    if (array.role == ArrayRole::Other || more == piece.arrays.end()) continue;
    if (!array.is_at_nodes || more->values.size() != 3 * theirs.size()) {
      array.values.insert(array.values.end(), more->values.begin(), more->values.end());
      continue;
    }
    for (const std::size_t node : added) std::copy_n(&more->values[3 * node], 3, std::back_inserter(array.values));
  }
}

Mesh to_mesh(const VtkGrid& grid, const std::string& file) {
  Mesh mesh;
  mesh.points = as_points(grid.coordinates, file);
  add_cells(grid, file, mesh);
  for (const VtkArray& array : grid.arrays) {
    if (array.role == ArrayRole::Other) continue;
    if (array.values.size() != array.components * (array.is_at_nodes ? mesh.points.size() : grid.types.size()))
      throw InputError({file}, fmt::format("the array '{}' has {} values, which does not fit the mesh", array.name,
                                           array.values.size()));
    if (array.role != ArrayRole::Tags) {
      (array.role == ArrayRole::Fibres ? mesh.fibres : mesh.sheets) = directions_of(array, mesh, file);
      continue;
    }
    for (std::size_t e = 0; e < mesh.elements(); ++e)
      mesh.tags[e] = whole_tag(array.values[mesh.numbers[e]], mesh.numbers[e], file);
  }
  return mesh;
}

}  // namespace dtcrit
