#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

struct ElementType {
  std::size_t dimension;
  std::size_t nodes;
  std::string_view kind;
};

/// By Gmsh's type number, from 1.
constexpr auto element_types = std::to_array<ElementType>({
    {1, 2, "line"},         {2, 3, "triangle"},    {2, 4, "quadrangle"}, {3, 4, "tetrahedron"}, {3, 8, "hexahedron"},
    {3, 6, "prism"},        {3, 5, "pyramid"},     {1, 3, "line"},       {2, 6, "triangle"},    {2, 9, "quadrangle"},
    {3, 10, "tetrahedron"}, {3, 27, "hexahedron"}, {3, 18, "prism"},     {3, 14, "pyramid"},    {0, 1, "point"},
    {2, 8, "quadrangle"},   {3, 20, "hexahedron"}, {3, 15, "prism"},     {3, 13, "pyramid"},
});

/// Text may have been saved in any encoding, but binary data must not be touched.
std::string decoded_unless_binary(std::string bytes) {
  const std::vector<std::string> header = words(std::string_view(bytes).substr(0, 64));
  return header.size() > 2 && header[0] == "$MeshFormat" && header[2] == "1" ? bytes : decode_text(std::move(bytes));
}

class GmshReader {
 public:
  GmshReader(std::string bytes, const std::string& file)
      : in_(decoded_unless_binary(std::move(bytes)), file), file_(file) {}

  Mesh run() {
    read_format();
    while (!in_.at_end()) {
      const std::string section(in_.word());
      if (!section.starts_with('$'))
        in_.fail(fmt::format("expected a section such as $Nodes, but found '{}'", section.substr(0, 40)));
      in_.line();
      const std::string end = "$End" + section.substr(1);
      if (section == "$Nodes")
        read_nodes();
      else if (section == "$Elements")
        read_elements();
      if (section == "$ElementData") read_fibres();
      if (section != "$Nodes" && section != "$Elements")
        in_.skip_past(end);
      else if (in_.word() != end)
        in_.fail(fmt::format("expected {}: the section holds more than it announces", end));
    }
    elements_.finish(file_);
    for (std::size_t e = 0; e < mesh_.numbers.size() && !fibres_.empty(); ++e) {
      if (!fibres_.contains(mesh_.numbers[e]))
        in_.fail(fmt::format("element {} has no fibre direction", mesh_.numbers[e]));
      mesh_.fibres.push_back(fibres_[mesh_.numbers[e]]);
    }
    return std::move(mesh_);
  }

 private:
  void read_format() {
    if (in_.at_end() || in_.word() != "$MeshFormat")
      in_.fail("is not a mesh: a Gmsh file starts with $MeshFormat, and an openCARP mesh is a .pts and an .elem file");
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
  void skip_signed() { binary_ ? small() : in_.word().size(); }
  Point point() { return {real(), real(), real()}; }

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

  void read_nodes() {
    for (std::size_t left = section_size(); left > 0; --left) {
      std::size_t count = 1;
      std::size_t parameters = 0;
      if (version_4_) {
        const std::size_t dimension = small();
        skip_signed();
        parameters = small() == 0 ? 0 : std::min<std::size_t>(dimension, 3);
        count = in_.plausible(tag());
      }
      for (std::size_t i = 0; i < count; ++i) name_node(tag());
      for (std::size_t i = 0; i < count; ++i) {
        mesh_.points.push_back(point());
        for (std::size_t k = 0; k < parameters; ++k) real();
      }
    }
  }

  void read_corners(std::size_t number, std::size_t type_number) {
    if (type_number < 1 || type_number > element_types.size())
      in_.fail(
          fmt::format("element {} is of Gmsh's type {}; only linear intervals, triangles and tetrahedra are supported",
                      number, type_number));
    const ElementType& type = element_types[type_number - 1];
    std::array<std::uint32_t, 27> corners{};
    for (std::size_t k = 0; k < type.nodes; ++k) {
      const std::size_t node = tag();
      const auto found = indices_.find(node);
      if (found == indices_.end()) in_.fail(fmt::format("element {} uses node {}, which does not exist", number, node));
      corners[k] = found->second;
    }
    // Version 2 repeats an element for each physical group that it is in.
    if (corners != previous_corners_) elements_.add(number, type.dimension, {corners.data(), type.nodes}, type.kind);
    previous_corners_ = corners;
  }

  void skip_tags(std::size_t count) {
    for (count = in_.plausible(count); count > 0; --count) skip_signed();
  }

  void read_elements() {
    for (std::size_t left = section_size(); left > 0;) {
      if (!version_4_ && !binary_) {
        const std::size_t number = tag();
        const std::size_t type = small();
        skip_tags(small());
        read_corners(number, type);
        --left;
        continue;
      }
      skip_tags(version_4_ ? 2 : 0);
      const std::size_t type = small();
      const std::size_t count = in_.plausible(tag());
      const std::size_t tags = version_4_ ? 0 : small();
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t number = tag();
        skip_tags(tags);
        read_corners(number, type);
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

  void read_fibres() {
    const std::vector<std::string> names = header_lines();
    if (names.empty() || !lower_case(names[0]).starts_with("\"fib")) return;
    header_lines();
    const std::vector<std::string> sizes = header_lines();
    if (sizes.size() < 3 || sizes[1] != "3") in_.fail("fibre directions need three components");
    for (std::size_t left = in_.plausible(Scanner(sizes[2], file_).integer()); left > 0; --left) {
      const std::size_t number = small();
      fibres_[number] = point();
    }
  }

  Scanner in_;
  const std::string& file_;
  bool version_4_ = false;
  bool binary_ = false;
  Mesh mesh_;
  ElementCollector elements_{mesh_};
  std::array<std::uint32_t, 27> previous_corners_{1, 1, 1, 1, 1};
  std::unordered_map<std::size_t, std::uint32_t> indices_;
  std::unordered_map<std::size_t, Point> fibres_;
};

}  // namespace

Mesh read_gmsh(std::string bytes, const std::string& file) { return GmshReader(std::move(bytes), file).run(); }

}  // namespace dtcrit
