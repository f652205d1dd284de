#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "dtcrit/errors.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

struct Cubes {
  std::vector<Point> centres;
  std::vector<std::size_t> lines;
  std::size_t columns = 0;
};

Cubes read_cubes(std::string_view text, const std::string& file) {
  Cubes cubes;
  for (std::size_t at = 0, line = 1; at < text.size(); ++line) {
    const std::string_view row = text.substr(at, text.find('\n', at) - at);
    at += row.size() + 1;
    if (trim(row).empty()) continue;
    const std::vector<std::string> fields = split(row, ',');
    Point& centre = cubes.centres.emplace_back();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto value = axis < fields.size() ? parse_number(fields[axis]) : std::nullopt;
      if (!value || !(std::abs(*value) < 1e12))
        throw InputError({file, line}, "must begin with the centre of a cell, as X,Y,Z");
      centre[axis] = *value;
    }
    cubes.lines.push_back(line);
    cubes.columns = std::max(cubes.columns, fields.size());
    if (cubes.centres.size() > limits::nodes)
      throw InputError({file, line}, fmt::format("has more than the limit of {} cells", limits::nodes));
  }
  if (cubes.centres.size() < 2) throw InputError({file}, "needs at least two cells");
  return cubes;
}

/// As in MonoAlg3D, the sizes in the file are passed over. The spacing is 0 along an axis with one layer.
std::pair<Point, Point> lattice_of(const std::vector<Point>& centres) {
  Point first{};
  Point spacing{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::set<double> layers;
    for (const Point& centre : centres) layers.insert(centre[axis]);
    first[axis] = *layers.begin();
    for (auto lower = layers.begin(), upper = std::next(lower); upper != layers.end(); ++lower, ++upper)
      spacing[axis] = spacing[axis] == 0 ? *upper - *lower : std::min(spacing[axis], *upper - *lower);
  }
  return {first, spacing};
}

}  // namespace

Mesh read_alg(const std::string& text, const std::string& file) {
  const Cubes cubes = read_cubes(text, file);
  const auto [first, spacing] = lattice_of(cubes.centres);
  std::vector<Point> offsets{{}};  // of a cell's corners, row by row
  Mesh mesh;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (spacing[axis] == 0) continue;
    ++mesh.dimension;
    for (std::size_t k = 0, known = offsets.size(); k < known; ++k) offsets.emplace_back(Point(offsets[k]))[axis] = 1;
  }
  if (mesh.dimension == 0) throw InputError({file}, "all its cells lie at one place");
  for (std::size_t k = 2; k < offsets.size(); k += 4) std::swap(offsets[k], offsets[k + 1]);
  const ElementShape shape =
      std::array{ElementShape::Line, ElementShape::Quadrilateral, ElementShape::Hexahedron}[mesh.dimension - 1];

  std::map<Point, std::uint32_t> nodes;  // by their place on the lattice
  std::set<std::uint32_t> filled;        // the first corner of each cell
  for (std::size_t cube = 0; cube < cubes.centres.size(); ++cube) {
    Point place{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double steps = spacing[axis] == 0 ? 0 : (cubes.centres[cube][axis] - first[axis]) / spacing[axis];
      place[axis] = std::round(steps);
      if (!(std::abs(steps - place[axis]) < 0.01))
        throw InputError({file, cubes.lines[cube]},
                         "this cell is off the lattice of the others; a grid with cells of several sizes is not read");
    }
    std::vector<std::uint32_t> corners;
    for (const Point& offset : offsets) {
      const Point corner{place[0] + offset[0], place[1] + offset[1], place[2] + offset[2]};
      const auto [entry, is_new] = nodes.emplace(corner, static_cast<std::uint32_t>(nodes.size()));
      corners.push_back(entry->second);
      if (!is_new) continue;
      Point& point = mesh.points.emplace_back();
      for (std::size_t axis = 0; axis < 3; ++axis) point[axis] = first[axis] + (corner[axis] - 0.5) * spacing[axis];
    }
    if (!filled.insert(corners[0]).second) continue;
    mesh.add_element(shape, corners);
    mesh.numbers.push_back(cubes.lines[cube]);
  }
  mesh.assumptions.push_back(
      fmt::format("each cell of {} is a finite element, with nodes at its corners{}", file,
                  cubes.columns > 6 ? "; the columns after the sixth have no fixed meaning, and are not used" : ""));
  return mesh;
}

}  // namespace dtcrit
