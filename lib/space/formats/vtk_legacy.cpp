#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/space/formats/vtk_grid.hpp"
#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

class LegacyReader {
 public:
  LegacyReader(std::string bytes, const std::string& file, const MeshArrays& arrays)
      : in_(std::move(bytes), file), file_(file), roles_(arrays, file) {}

  Mesh run() {
    in_.line();
    in_.line();  // the title
    is_binary_ = keyword() == "binary";
    if (keyword() != "dataset") in_.fail("expected DATASET");
    const std::string kind = keyword();
    if (std::ranges::count(words("unstructured_grid polydata structured_points structured_grid rectilinear_grid"),
                           kind) == 0)
      in_.fail(
          fmt::format("a dataset of the kind '{}' is not read; save it as an unstructured grid", kind.substr(0, 40)));
    while (!in_.at_end()) read_section(keyword());
    if (lattice_) complete_lattice(*lattice_, kind);
    Mesh mesh = to_mesh(grid_, file_);
    mesh.is_regular = kind == "structured_points";
    roles_.report(mesh);
    return mesh;
  }

 private:
  std::string keyword() { return lower_case(in_.word()); }
  std::string array_name() { return replace_all(in_.word(), "%20", " "); }

  static double polydata_type(const std::string& section) {
    return section == "polygons"   ? vtk_polygon
           : section == "lines"    ? vtk_polyline
           : section == "vertices" ? vtk_vertices
                                   : vtk_strip;
  }

  void complete_lattice(const std::array<std::size_t, 3>& points, const std::string& kind) {
    if (static_cast<double>(points[0]) * static_cast<double>(points[1]) * static_cast<double>(points[2]) >
            static_cast<double>(limits::nodes) ||
        std::ranges::min(points) == 0)
      throw InputError({file_}, fmt::format("its dimensions must give from 1 to {} nodes", limits::nodes));
    for (std::size_t axis = 0; axis < 3 && kind == "structured_points"; ++axis) {
      axes_[axis].resize(points[axis]);
      for (std::size_t k = 0; k < points[axis]; ++k)
        axes_[axis][k] = origin_[axis] + static_cast<double>(k) * spacing_[axis];
    }
    if (kind != "structured_grid" && points == std::array{axes_[0].size(), axes_[1].size(), axes_[2].size()}) {
      for (const double z : axes_[2]) {
        for (const double y : axes_[1]) {
          for (const double x : axes_[0]) grid_.coordinates.insert(grid_.coordinates.end(), {x, y, z});
        }
      }
    }
    grid_.add_lattice_cells(points, file_);
  }

  VtkType type_named(std::string_view name) {
    const auto type = VtkType::named(name);
    if (!type) in_.fail(fmt::format("arrays of the type '{}' are not read", name.substr(0, 40)));
    return *type;
  }

  /// After the line that announces them.
  std::vector<double> values(std::size_t count, const VtkType& type, bool is_wanted = true) {
    std::vector<double> result;
    if (is_binary_) {
      const std::string_view bytes = in_.bytes(in_.plausible(count) * type.size);
      if (is_wanted) type.decode(bytes, true, result);
      return result;
    }
    for (std::size_t left = in_.plausible(count); left > 0; --left) {
      if (is_wanted)
        result.push_back(in_.number());
      else
        in_.word();
    }
    return result;
  }

  /// The rest of a line that ends in a type, and the values after it.
  std::vector<double> typed_values(std::size_t count, bool is_wanted = true) {
    const VtkType type = type_named(in_.word());
    in_.line();
    return values(count, type, is_wanted);
  }

  void read_section(const std::string& section) {
    if (section == "points") {
      grid_.coordinates = typed_values(3 * in_.plausible(in_.integer()));
    } else if (section == "cells" || section == "polygons" || section == "lines" || section == "vertices" ||
               section == "triangle_strips") {
      read_cells();
      if (section != "cells") grid_.types.resize(grid_.ends.size(), polydata_type(section));
    } else if (section == "dimensions") {
      lattice_ = {in_.integer(), in_.integer(), in_.integer()};
    } else if (section == "origin") {
      origin_ = in_.point();
    } else if (section == "spacing" || section == "aspect_ratio") {
      spacing_ = in_.point();
    } else if (section == "x_coordinates" || section == "y_coordinates" || section == "z_coordinates") {
      axes_[static_cast<std::size_t>(section[0] - 'x')] = typed_values(in_.plausible(in_.integer()));
    } else if (section == "cell_types") {
      const std::size_t count = in_.integer();
      in_.line();
      grid_.types = values(count, type_named("int"));
    } else if (section == "cell_data" || section == "point_data") {
      items_ = in_.integer();
      if (items_ > 100 * limits::nodes) in_.fail("announces more items than a mesh can have");
      is_at_nodes_ = section == "point_data";
    } else if (section == "field") {
      read_field();
    } else if (section == "metadata") {
      skip_metadata();
    } else {
      read_attribute(section);
    }
  }

  /// Version 5 lists offsets and nodes apart. Before it, each cell's nodes follow their count.
  void read_cells() {
    const std::size_t count = in_.plausible(in_.integer());
    const std::size_t size = in_.plausible(in_.integer());
    in_.line();
    const auto base = static_cast<double>(grid_.connectivity.size());
    if (lower_case(in_.peek()) == "offsets") {
      keyword();
      const std::vector<double> offsets = typed_values(count);
      for (std::size_t k = 1; k < offsets.size(); ++k) grid_.ends.push_back(base + offsets[k]);
      if (keyword() != "connectivity") in_.fail("expected CONNECTIVITY");
      const std::vector<double> nodes = typed_values(size);
      grid_.connectivity.insert(grid_.connectivity.end(), nodes.begin(), nodes.end());
      return;
    }
    const std::vector<double> list = values(size, type_named("int"));
    for (std::size_t at = 0, cell = 0; cell < count; ++cell) {
      if (at >= list.size() || list[at] < 0 || list[at] >= static_cast<double>(list.size() - at))
        in_.fail(fmt::format("cell {} runs past the end of the list of cells", cell));
      for (auto left = static_cast<std::size_t>(list[at++]); left > 0; --left) grid_.connectivity.push_back(list[at++]);
      grid_.ends.push_back(static_cast<double>(grid_.connectivity.size()));
    }
  }

  void read_field() {
    in_.word();
    for (std::size_t left = in_.plausible(in_.integer()); left > 0; --left) {
      if (lower_case(in_.peek()) == "metadata" && keyword() == "metadata") skip_metadata();
      VtkArray array{array_name(), in_.plausible(in_.integer()), is_at_nodes_};
      if (items_ > 0) array.role = roles_.assign(array.name, array.components, is_at_nodes_);
      const std::size_t count = array.components * in_.plausible(in_.integer());
      array.values = typed_values(count, array.role != ArrayRole::Other);
      if (items_ > 0) grid_.arrays.push_back(std::move(array));
    }
  }

  void skip_metadata() {
    in_.line();
    while (!in_.peek().empty() && !in_.line().empty()) continue;
  }

  void read_attribute(const std::string& section) {
    if (section == "texture_coordinates") {
      in_.word();
      typed_values(in_.plausible(in_.integer()) * items_, false);
      return;
    }
    const std::size_t components = section == "vectors" || section == "normals" ? 3
                                   : section == "tensors"                       ? 9
                                   : section == "tensors6"                      ? 6
                                                                                : 1;
    if (components == 1 && section != "scalars" && section != "global_ids" && section != "pedigree_ids")
      in_.fail(fmt::format("the section '{}' is not read; save the mesh without it", section.substr(0, 40)));
    VtkArray array{array_name(), components, is_at_nodes_};
    const VtkType type = type_named(in_.word());
    if (const std::string_view rest = in_.line(); !rest.empty())
      array.components = in_.plausible(Scanner(std::string(rest), file_).integer());
    if (lower_case(in_.peek()) == "lookup_table") {
      keyword();
      in_.line();
    }
    array.role = roles_.assign(array.name, array.components, is_at_nodes_);
    array.values = values(array.components * items_, type, array.role != ArrayRole::Other);
    grid_.arrays.push_back(std::move(array));
  }

  Scanner in_;
  const std::string& file_;
  ArrayRoles roles_;
  VtkGrid grid_;
  std::optional<std::array<std::size_t, 3>> lattice_;  ///< how many points a structured dataset has along each axis
  Point origin_{}, spacing_{1, 1, 1};
  std::array<std::vector<double>, 3> axes_;
  bool is_binary_ = false;
  bool is_at_nodes_ = false;
  std::size_t items_ = 0;  ///< the nodes or the cells that the present arrays are of
};

}  // namespace

Mesh read_vtk(std::string bytes, const std::string& file, const MeshArrays& arrays) {
  return LegacyReader(std::move(bytes), file, arrays).run();
}

}  // namespace dtcrit
