#include <fmt/format.h>

#include <algorithm>

#include "lib/space/formats/collector.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

namespace fs = std::filesystem;

/// A file of TetGen's, or of Chaste's, which may be binary after a header that ends in BIN.
class TetgenFile {
 public:
  explicit TetgenFile(const std::string& path) : in_(content_of(path), path) {
    header_ = words(next_line());
    is_binary_ = !header_.empty() && header_.back() == "BIN";
    if (is_binary_) header_.pop_back();
  }

  Scanner& in() { return in_; }
  [[nodiscard]] bool is_binary() const { return is_binary_; }

  /// A number of the header, or 0 beyond its end.
  [[nodiscard]] std::size_t header(std::size_t index) const {
    const auto value = index < header_.size() ? parse_number(header_[index]) : 0.0;
    if (!value || *value < 0 || *value > 4e9 || header_.empty()) in_.fail("the first line must hold the counts");
    return in_.plausible(static_cast<std::size_t>(*value));
  }

  /// Before each row of text.
  void skip_remarks() {
    while (!is_binary_ && in_.peek().starts_with('#')) next_line(false);
  }
  /// After it: whatever was not read, such as a boundary marker.
  void end_row() {
    if (!is_binary_) in_.line();
  }
  double number() {
    const double value = is_binary_ ? in_.raw<double>() : in_.number();
    if (!std::isfinite(value)) in_.fail("a value is not a finite number");
    return value;
  }
  Point point(std::size_t dimension) { return {number(), dimension > 1 ? number() : 0, dimension > 2 ? number() : 0}; }

 private:
  static std::string content_of(const std::string& path) {
    std::string bytes = read_bytes(path, limits::mesh_file_bytes);
    return std::string_view(bytes).substr(0, 200).find("BIN\n") != std::string_view::npos
               ? bytes
               : decode_text(std::move(bytes));
  }

  std::string_view next_line(bool skips_remarks = true) {
    if (skips_remarks) skip_remarks();
    in_.at_end();
    const std::string_view line = in_.line();
    return line.substr(0, line.find('#'));
  }

  Scanner in_;
  std::vector<std::string> header_;
  bool is_binary_ = false;
};

struct Nodes {
  std::size_t dimension = 0;
  std::size_t first_number = 0;  ///< TetGen counts from 0 or from 1
};

Nodes read_nodes(const std::string& path, Mesh& mesh) {
  TetgenFile file(path);
  Nodes nodes{file.header(1)};
  if (nodes.dimension < 1 || nodes.dimension > 3) file.in().fail("the dimension must be 1, 2 or 3");
  const std::size_t attributes = file.header(2);
  for (const std::size_t count = file.header(0); mesh.points.size() < count; file.end_row()) {
    file.skip_remarks();
    const std::size_t number = file.is_binary() ? mesh.points.size() : file.in().integer();
    if (mesh.points.empty()) nodes.first_number = number;
    if (number != nodes.first_number + mesh.points.size())
      file.in().fail(fmt::format("node {} is out of order", number));
    mesh.points.push_back(file.point(nodes.dimension));
    for (std::size_t k = 0; k < attributes; ++k) file.number();
  }
  return nodes;
}

ElementShape shape_of(TetgenFile& file, std::size_t nodes, std::size_t dimension) {
  if (nodes == 2 || (nodes == 3 && dimension == 1)) return ElementShape::Line;
  if (nodes == 3 || nodes == 6) return ElementShape::Triangle;
  if ((nodes == 4 || nodes == 10) && dimension == 3) return ElementShape::Tetrahedron;
  file.in().fail(
      fmt::format("elements of {} nodes in {} dimension(s) are no lines, triangles or tetrahedra", nodes, dimension));
}

void read_tetgen_elements(const std::string& path, const Nodes& nodes, Mesh& mesh) {
  TetgenFile file(path);
  ElementCollector elements(mesh);
  const std::size_t count = file.header(0);
  const std::size_t attributes = file.header(2);
  const ElementShape shape = shape_of(file, file.header(1), nodes.dimension);
  std::vector<std::uint32_t> corners(file.header(1));
  for (std::size_t index = 0; index < count; ++index, file.end_row()) {
    file.skip_remarks();
    const std::size_t number = file.is_binary() ? index : file.in().integer();
    for (std::uint32_t& corner : corners) {
      const std::size_t node = file.is_binary() ? file.in().raw<std::uint32_t>() : file.in().integer();
      if (node - nodes.first_number >= mesh.points.size())
        file.in().fail(fmt::format("element {} uses node {}, which does not exist", number, node));
      corner = static_cast<std::uint32_t>(node - nodes.first_number);
    }
    const double tag = attributes > 0 ? file.number() : 0;
    for (std::size_t k = 1; k < attributes; ++k) file.number();
    elements.add(number, shape, corners, static_cast<int>(std::clamp(tag, -2e9, 2e9)));
  }
  elements.finish(path);
}

/// An .axi file has each element's fibre. An .ortho file has its fibre, its sheet and, in 3D, their normal.
void read_tetgen_fibres(const std::string& path, bool is_orthotropic, std::size_t dimension, Mesh& mesh) {
  TetgenFile file(path);
  if (file.header(0) != mesh.elements())
    file.in().fail(fmt::format("has {} rows, but the mesh has {} elements", file.header(0), mesh.elements()));
  for (; mesh.fibres.size() < mesh.elements(); file.end_row()) {
    file.skip_remarks();
    mesh.fibres.push_back(file.point(dimension));
    if (is_orthotropic && dimension > 1) mesh.sheets.push_back(file.point(dimension));
    if (is_orthotropic && dimension > 2) file.point(dimension);
  }
}

}  // namespace

std::optional<fs::path> find_tetgen_stem(const fs::path& name) {
  if (name.extension() == ".node" || name.extension() == ".ele") return fs::path(name).replace_extension();
  std::error_code ignored;
  return !fs::is_regular_file(name, ignored) && fs::exists(name.string() + ".node", ignored) ? std::optional(name)
                                                                                             : std::nullopt;
}

Mesh read_tetgen(const fs::path& stem) {
  Mesh mesh;
  const Nodes nodes = read_nodes(stem.string() + ".node", mesh);
  read_tetgen_elements(stem.string() + ".ele", nodes, mesh);
  for (const std::string extension : {".ortho", ".axi"}) {
    const std::string path = stem.string() + extension;
    if (std::error_code ignored; !fs::exists(path, ignored)) continue;
    if (mesh.fibres.empty())
      read_tetgen_fibres(path, extension == ".ortho", nodes.dimension, mesh);
    else
      mesh.warnings.push_back(path + " is not used, as the .ortho file gives the fibres");
  }
  return mesh;
}

}  // namespace dtcrit
