#include <fmt/core.h>

#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/space/formats/vtk_grid.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

class LegacyReader {
 public:
  LegacyReader(std::string bytes, const std::string& file) : in_(std::move(bytes), file), file_(file) {}

  Mesh run() {
    in_.line();
    in_.line();  // the title
    is_binary_ = keyword() == "binary";
    if (keyword() != "dataset") in_.fail("expected DATASET");
    if (const std::string kind = keyword(); kind != "unstructured_grid" && kind != "polydata")
      in_.fail(
          fmt::format("a dataset of the kind '{}' is not read; save it as an unstructured grid", kind.substr(0, 40)));
    while (!in_.at_end()) read_section(keyword());
    return to_mesh(grid_, file_);
  }

 private:
  std::string keyword() { return lower_case(in_.word()); }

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
    } else if (section == "cells" || section == "polygons" || section == "lines" || section == "vertices") {
      read_cells();
      if (section != "cells")
        grid_.types.resize(grid_.ends.size(), section == "polygons" ? vtk_polygon : section == "lines" ? 4 : 2);
    } else if (section == "cell_types") {
      const std::size_t count = in_.integer();
      in_.line();
      grid_.types = values(count, type_named("int"));
    } else if (section == "cell_data" || section == "point_data") {
      items_ = in_.plausible(in_.integer());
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
      VtkArray array{std::string(in_.word()), in_.plausible(in_.integer()), is_at_nodes_};
      const std::size_t count = array.components * in_.plausible(in_.integer());
      array.values = typed_values(count, array.is_wanted());
      if (items_ > 0) grid_.arrays.push_back(std::move(array));
    }
  }

  void skip_metadata() {
    in_.line();
    while (!in_.peek().empty() && !in_.line().empty()) continue;
  }

  void read_attribute(const std::string& section) {
    const std::size_t components = section == "vectors" || section == "normals" ? 3 : section == "tensors" ? 9 : 1;
    if (components == 1 && section != "scalars" && section != "global_ids")
      in_.fail(fmt::format("the section '{}' is not read; save the mesh without it", section.substr(0, 40)));
    VtkArray array{std::string(in_.word()), components, is_at_nodes_};
    const VtkType type = type_named(in_.word());
    if (const std::string_view rest = in_.line(); !rest.empty())
      array.components = in_.plausible(Scanner(std::string(rest), file_).integer());
    if (lower_case(in_.peek()) == "lookup_table") {
      keyword();
      in_.line();
    }
    array.values = values(array.components * items_, type, array.is_wanted());
    grid_.arrays.push_back(std::move(array));
  }

  Scanner in_;
  const std::string& file_;
  VtkGrid grid_;
  bool is_binary_ = false;
  bool is_at_nodes_ = false;
  std::size_t items_ = 0;  ///< the nodes or the cells that the present arrays are of
};

}  // namespace

Mesh read_vtk(std::string bytes, const std::string& file) { return LegacyReader(std::move(bytes), file).run(); }

}  // namespace dtcrit
