#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "lib/space/formats/collector.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

namespace fs = std::filesystem;
using enum ElementShape;

/// In the order of their numbers in binary files.
constexpr auto carp_element_types = std::to_array<std::pair<std::string_view, ElementShape>>({{"tt", Tetrahedron},
                                                                                              {"hx", Hexahedron},
                                                                                              {"py", Pyramid},
                                                                                              {"pr", Prism},
                                                                                              {"qd", Quadrilateral},
                                                                                              {"tr", Triangle},
                                                                                              {"ln", Line}});

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

/// One of the mesh's three files, as text or binary.
class CarpFile {
 public:
  explicit CarpFile(const fs::path& path)
      : is_binary_(lower_case(path.extension().string()).starts_with(".b")),
        in_(is_binary_ ? read_bytes(path, limits::mesh_file_bytes) : read_text(path, limits::mesh_file_bytes),
            path.string()) {
    if (!is_binary_) return;
    const std::string_view block = in_.bytes(1024);
    header_ = words(block.substr(0, block.find('\0')));
    if (header_.size() < 3 || header_.back() != "666")
      in_.fail("is not a binary openCARP file: its header does not end in 666");
    if (header_[header_.size() - 2] != "0") in_.fail("is from a big-endian machine; convert it to text with meshtool");
  }

  Scanner& in() { return in_; }
  [[nodiscard]] bool is_binary() const { return is_binary_; }
  /// The first number of the header.
  std::size_t count() {
    return in_.plausible(is_binary_ ? Scanner(header_[0], "the header").integer() : in_.integer());
  }
  Point point() { return is_binary_ ? in_.raw_point<float>() : in_.point(); }
  std::size_t index() { return is_binary_ ? in_.raw<std::uint32_t>() : in_.integer(); }

  void expect_end(std::size_t count, std::string_view what) {
    if (in_.at_end()) return;
    in_.word();
    in_.fail(fmt::format("there are more than the {} {} expected", count, what));
  }

 private:
  bool is_binary_;
  Scanner in_;
  std::vector<std::string> header_;
};

ElementShape read_shape(CarpFile& file, std::size_t number) {
  const std::string code = file.is_binary() ? std::to_string(file.index()) : std::string(file.in().word());
  for (std::size_t k = 0; k < carp_element_types.size(); ++k) {
    if (file.is_binary() ? code == std::to_string(k) : lower_case(code) == carp_element_types[k].first)
      return carp_element_types[k].second;
  }
  file.in().fail(fmt::format("element {} is of the unknown type '{}'", number, code.substr(0, 20)));
}

/// In text, the tag is optional.
int read_tag(CarpFile& file) {
  if (file.is_binary()) return file.in().raw<std::int32_t>();
  const std::string_view rest = file.in().line();
  int tag = 0;
  std::from_chars(rest.data(), rest.data() + rest.size(), tag);
  return tag;
}

/// Returns how many elements the file has, of any dimension.
std::size_t read_carp_elements(const fs::path& path, Mesh& mesh) {
  CarpFile file(path);
  ElementCollector elements(mesh, /*all_lines_conduct=*/true);
  const std::size_t count = file.count();
  for (std::size_t number = 0; number < count; ++number) {
    const ElementShape shape = read_shape(file, number);
    std::array<std::uint32_t, 8> nodes{};
    const std::span corners(nodes.data(), corner_count(shape));
    for (std::uint32_t& corner : corners) {
      const std::size_t node = file.index();
      if (node >= mesh.points.size())
        file.in().fail(fmt::format("element {} uses node {}, which does not exist (nodes count from 0)", number, node));
      corner = static_cast<std::uint32_t>(node);
    }
    if (shape == Hexahedron || shape == Prism) untwist(corners, mesh.points);
    elements.add(number, shape, corners, read_tag(file));
  }
  file.expect_end(count, "elements");
  if (const std::size_t skipped = elements.finish(path.string()); skipped > 0)
    mesh.warnings.push_back(
        fmt::format("{}: {} element(s) of a lower dimension than the rest are left out", path.string(), skipped));
  return count;
}

/// The header counts the vectors on each line: the fibre, then perhaps the sheet. Old text files have no header.
void read_carp_fibres(const fs::path& path, std::size_t count, Mesh& mesh) {
  CarpFile file(path);
  bool has_sheets = file.is_binary() && file.count() == 2;
  if (!file.is_binary()) {
    file.in().at_end();
    Scanner ahead = file.in();
    std::size_t first_line = words(ahead.line()).size();
    if (first_line == 1) {
      file.in().line();
      ahead.at_end();
      first_line = words(ahead.line()).size();
    }
    has_sheets = first_line >= 6;
  }
  std::vector<Point> fibres;
  std::vector<Point> sheets;
  while (fibres.size() < count) {
    fibres.push_back(file.point());
    if (has_sheets) sheets.push_back(file.point());
    if (!file.is_binary()) file.in().line();
  }
  if (!file.in().at_end())
    mesh.warnings.push_back(
        fmt::format("{}: its fibre file has more directions than the {} elements. The first ones are used, but the "
                    "file may be another mesh's",
                    mesh.name, count));
  const bool keeps_all = mesh.numbers.size() == count && std::ranges::is_sorted(mesh.numbers);
  const auto of_kept_elements = [&](std::vector<Point> all) {
    if (keeps_all || all.empty()) return all;
    std::vector<Point> kept;
    kept.reserve(mesh.numbers.size());
    for (const std::size_t number : mesh.numbers) kept.push_back(all[number]);
    return kept;
  };
  mesh.fibres = of_kept_elements(std::move(fibres));
  mesh.sheets = of_kept_elements(std::move(sheets));
}

}  // namespace

std::optional<CarpFiles> find_carp_files(const fs::path& name) {
  const std::string extension = lower_case(name.extension().string());
  const bool is_part = std::ranges::count(words(".pts .elem .lon .bpts .belem .blon"), extension) > 0;
  const std::string stem = (is_part ? fs::path(name).replace_extension() : name).string();
  const auto sibling = [&](const std::string& lower, const std::string& upper) -> fs::path {
    std::array candidates{stem + "." + lower, stem + "." + upper, stem + ".b" + lower};
    if (is_part && extension.starts_with(".b")) std::swap(candidates[0], candidates[2]);
    const auto* found =
        std::ranges::find_if(candidates, [](const std::string& path) { return is_there(fs::path(path)); });
    return found == candidates.end() ? candidates[0] : *found;
  };
  const CarpFiles files{sibling("pts", "PTS"), sibling("elem", "ELEM"), sibling("lon", "LON")};
  std::error_code ignored;
  return is_part || (!fs::is_regular_file(name, ignored) && is_there(files.points)) ? std::optional(files)
                                                                                    : std::nullopt;
}

Mesh read_carp(const CarpFiles& files) {
  Mesh mesh;
  {
    CarpFile file(files.points);
    const std::size_t nodes = file.count();
    while (mesh.points.size() < nodes) mesh.points.push_back(file.point());
    file.expect_end(nodes, "nodes");
  }
  const std::size_t count = read_carp_elements(files.elements, mesh);
  if (is_there(files.fibres)) read_carp_fibres(files.fibres, count, mesh);
  return mesh;
}

}  // namespace dtcrit
