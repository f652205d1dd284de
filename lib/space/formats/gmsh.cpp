#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "lib/space/formats/array_roles.hpp"
#include "lib/space/formats/collector.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using enum ElementShape;

struct ElementType {
  std::optional<ElementShape> shape;  ///< empty for a point
  std::size_t nodes;
};

/// By Gmsh's type number, from 1.
constexpr auto gmsh_element_types = std::to_array<ElementType>({
    {Line, 2},          {Triangle, 3},    {Quadrilateral, 4}, {Tetrahedron, 4}, {Hexahedron, 8},
    {Prism, 6},         {Pyramid, 5},     {Line, 3},          {Triangle, 6},    {Quadrilateral, 9},
    {Tetrahedron, 10},  {Hexahedron, 27}, {Prism, 18},        {Pyramid, 14},    {std::nullopt, 1},
    {Quadrilateral, 8}, {Hexahedron, 20}, {Prism, 15},        {Pyramid, 13},
});

/// Text may have been saved in any encoding, but binary data must not be touched.
std::string decoded_unless_binary(std::string bytes) {
  const std::vector<std::string> header = words(std::string_view(bytes).substr(0, 64));
  return header.size() > 2 && header[0] == "$MeshFormat" && header[2] == "1" ? bytes : decode_text(std::move(bytes));
}

class GmshReader {
 public:
  GmshReader(std::string bytes, const std::string& file, const MeshArrays& arrays)
      : in_(decoded_unless_binary(std::move(bytes)), file), file_(file), roles_(arrays, file) {}

  Mesh run() {
    read_format();
    while (!in_.at_end()) {
      const std::string section(in_.word());
      if (!section.starts_with('$'))
        in_.fail(fmt::format("expected a section such as $Nodes, but found '{}'", section.substr(0, 40)));
      in_.line();
      const std::string end = "$End" + section.substr(1);
      const bool has_nodes = section == "$Nodes" || section == "$ParametricNodes";
      if (has_nodes)
        read_nodes(section == "$ParametricNodes");
      else if (section == "$Elements")
        read_elements();
      else if (section == "$Entities" && version_4_)
        read_entities();
      else if (section == "$PhysicalNames")
        read_physical_names();
      else if (section == "$ElementData" || section == "$NodeData")
        read_array(section == "$NodeData");
      if (!has_nodes && section != "$Elements")
        in_.skip_past(end);
      else if (in_.word() != end)
        in_.fail(fmt::format("expected {}: the section holds more than it announces", end));
    }
    elements_.finish(file_);
    assign_directions(fibres_, mesh_.fibres, "fibre");
    assign_directions(sheets_, mesh_.sheets, "sheet");
    assign_tags();
    roles_.report(mesh_);
    if (declares_volume_ && mesh_.dimension == 2)
      mesh_.warnings.push_back(file_ +
                               ": the file declares a volume, but holds only its faces, so this is a 2D result. Gmsh "
                               "saves only elements in physical groups; put the volume in one, or mesh with -3");
    return std::move(mesh_);
  }

 private:
  /// By element number, or by node number.
  struct Directions {
    bool are_at_nodes = false;
    std::unordered_map<std::size_t, Point> by_number;
  };

  void read_format() {
    if (in_.at_end() || in_.word() != "$MeshFormat")
      in_.fail(
          "is not a mesh in a format that dtcrit reads: Gmsh (.msh), VTK (.vtk, .vtu, .vtp), openCARP (.pts and "
          ".elem), MonoAlg3D (.alg) or "
          "TetGen (.node and .ele)");
    const std::string version(in_.word());
    if (version != "4.1" && !version.starts_with('2'))
      in_.fail(fmt::format("Gmsh format {} is not supported; save as 2.2 or 4.1", version.substr(0, 20)));
    version_4_ = version == "4.1";
    binary_ = in_.integer() == 1;
    const std::size_t word_size = in_.integer();
    in_.line();
    if (binary_ && (word_size != 8 || in_.raw<std::int32_t>() != 1))
      in_.fail("this binary file is from a big-endian or 32-bit machine; save it as text");
    in_.skip_past("$EndMeshFormat");
  }

  std::size_t small() { return binary_ ? in_.raw<std::uint32_t>() : in_.integer(); }
  /// Counts and tags, which version 4 widened.
  std::size_t tag() { return binary_ && version_4_ ? in_.raw<std::uint64_t>() : small(); }
  double real() { return binary_ ? in_.raw<double>() : in_.number(); }
  int signed_tag() { return binary_ ? in_.raw<std::int32_t>() : in_.signed_integer(); }
  Point point() { return binary_ ? in_.raw_point<double>() : in_.point(); }

  /// The number of blocks in version 4, or of entries in version 2.
  std::size_t section_size() {
    const std::size_t size = in_.plausible(version_4_ ? tag() : in_.integer());
    for (int unused = 0; version_4_ && unused < 3; ++unused) tag();
    if (!version_4_) in_.line();
    return size;
  }

  void name_node(std::size_t number) {
    if (!indices_.try_emplace(number, static_cast<std::uint32_t>(indices_.size())).second)
      in_.fail(fmt::format("node {} is defined twice", number));
  }

  void read_physical_names() {
    for (const std::string& line : header_lines()) declares_volume_ = declares_volume_ || line.starts_with("3 ");
  }

  /// Version 4 gives the physical groups to the entities, and the entities to the elements.
  void read_entities() {
    const std::array counts{in_.plausible(tag()), in_.plausible(tag()), in_.plausible(tag()), in_.plausible(tag())};
    declares_volume_ = declares_volume_ || counts[3] > 0;
    for (std::size_t dimension = 0; dimension < counts.size(); ++dimension) {
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        const int entity = signed_tag();
        for (int coordinate = 0; coordinate < (dimension == 0 ? 3 : 6); ++coordinate) real();
        groups_[{dimension, entity}] = first_of_tags(tag());
        if (dimension > 0) first_of_tags(tag());
      }
    }
  }

  void read_nodes(bool are_parametric) {
    for (std::size_t left = section_size(); left > 0; --left) {
      std::size_t count = 1;
      std::size_t parameters = 0;
      if (version_4_) {
        const std::size_t dimension = small();
        signed_tag();
        parameters = small() == 0 ? 0 : std::min<std::size_t>(dimension, 3);
        count = in_.plausible(tag());
      }
      for (std::size_t i = 0; i < count; ++i) name_node(tag());
      for (std::size_t i = 0; i < count; ++i) {
        mesh_.points.push_back(point());
        if (are_parametric) {
          const std::size_t dimension = small();
          signed_tag();
          parameters = dimension < 3 ? dimension : 0;
        }
        for (std::size_t k = 0; k < parameters; ++k) real();
      }
    }
  }

  void read_corners(std::size_t number, std::size_t type_number, int group) {
    if (type_number < 1 || type_number > gmsh_element_types.size())
      in_.fail(fmt::format("element {} is of Gmsh's type {}; only linear and quadratic elements are supported", number,
                           type_number));
    const ElementType& type = gmsh_element_types[type_number - 1];
    std::array<std::uint32_t, 27> corners{};
    for (std::size_t k = 0; k < type.nodes; ++k) {
      const std::size_t node = tag();
      const auto found = indices_.find(node);
      if (found == indices_.end()) in_.fail(fmt::format("element {} uses node {}, which does not exist", number, node));
      corners[k] = found->second;
    }
    // Version 2 repeats an element for each physical group that it is in.
    if (corners != previous_corners_ && type.shape)
      elements_.add(number, *type.shape, {corners.data(), type.nodes}, group);
    previous_corners_ = corners;
  }

  /// 0 if there is none.
  int first_of_tags(std::size_t count) {
    const int first = in_.plausible(count) > 0 ? signed_tag() : 0;
    for (; count > 1; --count) signed_tag();
    return first;
  }

  void read_elements() {
    for (std::size_t left = section_size(); left > 0;) {
      if (!version_4_ && !binary_) {
        const std::size_t number = tag();
        const std::size_t type = small();
        read_corners(number, type, first_of_tags(small()));
        --left;
        continue;
      }
      const std::size_t dimension = version_4_ ? small() : 0;
      const int group = version_4_ ? groups_[{dimension, signed_tag()}] : 0;
      const std::size_t type = small();
      const std::size_t count = in_.plausible(tag());
      const std::size_t tags = version_4_ ? 0 : small();
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t number = tag();
        read_corners(number, type, version_4_ ? group : first_of_tags(tags));
      }
      left -= version_4_ ? 1 : std::min(left, count);
    }
  }

  std::vector<std::string> header_lines() {
    const std::size_t count = in_.plausible(in_.integer());
    in_.line();
    std::vector<std::string> lines;
    while (lines.size() < count) lines.emplace_back(in_.line());
    return lines;
  }

  void assign_directions(const Directions& given, std::vector<Point>& into, std::string_view kind) const {
    if (given.by_number.empty()) return;
    std::vector<Point> at_nodes(given.are_at_nodes ? mesh_.points.size() : 0);
    for (const auto& [number, index] : indices_) {
      if (given.are_at_nodes && given.by_number.contains(number)) at_nodes[index] = given.by_number.at(number);
    }
    for (std::size_t e = 0; e < mesh_.elements(); ++e) {
      const auto found = given.by_number.find(mesh_.numbers[e]);
      if (!given.are_at_nodes && found == given.by_number.end())
        in_.fail(fmt::format("element {} has no {} direction", mesh_.numbers[e], kind));
      into.push_back(given.are_at_nodes ? mean_direction(mesh_.element(e), at_nodes) : found->second);
    }
  }

  void read_array(bool are_at_nodes) {
    const std::vector<std::string> names = header_lines();
    header_lines();
    const std::vector<std::string> sizes = header_lines();
    if (names.empty() || sizes.size() < 3) return;
    const ArrayRole role =
        roles_.assign(replace_all(names[0], "\"", ""), Scanner(sizes[1], file_).integer(), are_at_nodes);
    if (role == ArrayRole::Other) return;
    Directions& directions = role == ArrayRole::Fibres ? fibres_ : sheets_;
    if (role != ArrayRole::Tags) directions.are_at_nodes = are_at_nodes;
    for (std::size_t left = in_.plausible(Scanner(sizes[2], file_).integer()); left > 0; --left) {
      const std::size_t number = small();
      if (role == ArrayRole::Tags)
        tags_[number] = binary_ ? in_.raw<double>() : in_.number();
      else
        directions.by_number[number] = point();
    }
  }

  void assign_tags() {
    for (std::size_t e = 0; e < mesh_.elements() && !tags_.empty(); ++e) {
      const auto found = tags_.find(mesh_.numbers[e]);
      if (found == tags_.end()) in_.fail(fmt::format("element {} has no tag", mesh_.numbers[e]));
      mesh_.tags[e] = whole_tag(found->second, mesh_.numbers[e], file_);
    }
  }

  Scanner in_;
  const std::string& file_;
  ArrayRoles roles_;
  bool version_4_ = false;
  bool binary_ = false;
  Mesh mesh_;
  ElementCollector elements_{mesh_};
  std::array<std::uint32_t, 27> previous_corners_{1, 1, 1, 1, 1};
  std::unordered_map<std::size_t, std::uint32_t> indices_;
  Directions fibres_, sheets_;
  std::unordered_map<std::size_t, double> tags_;
  std::map<std::pair<std::size_t, int>, int> groups_;  ///< by dimension and entity
  bool declares_volume_ = false;
};

}  // namespace

Mesh read_gmsh(std::string bytes, const std::string& file, const MeshArrays& arrays) {
  return GmshReader(std::move(bytes), file, arrays).run();
}

}  // namespace dtcrit
