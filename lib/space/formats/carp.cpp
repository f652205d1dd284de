#include <fmt/core.h>

#include <algorithm>

#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

namespace fs = std::filesystem;

struct ElementType {
  std::string_view code;
  std::size_t dimension;
  std::size_t nodes;
  std::string_view kind;
};

constexpr auto element_types = std::to_array<ElementType>({
    {"ln", 1, 2, "line"},
    {"tr", 2, 3, "triangle"},
    {"qd", 2, 4, "quadrangle"},
    {"tt", 3, 4, "tetrahedron"},
    {"py", 3, 5, "pyramid"},
    {"pr", 3, 6, "prism"},
    {"hx", 3, 8, "hexahedron"},
});

Scanner open(const fs::path& path) { return {read_text(path, limits::mesh_file_bytes), path.string()}; }

fs::path sibling(const fs::path& stem, const char* lower, const char* upper) {
  const fs::path shouted = stem.string() + upper;
  std::error_code ignored;
  return fs::exists(shouted, ignored) ? shouted : fs::path(stem.string() + lower);
}

void expect_end(Scanner& in, std::size_t count, std::string_view what) {
  if (in.at_end()) return;
  in.word();
  in.fail(fmt::format("there are more than the {} {} expected", count, what));
}

/// Returns how many elements the file has, of any dimension.
std::size_t read_elements(const fs::path& path, Mesh& mesh) {
  Scanner in = open(path);
  ElementCollector elements(mesh);
  const std::size_t count = in.plausible(in.integer());
  for (std::size_t number = 0; number < count; ++number) {
    const std::string_view code = in.word();
    const auto* type =
        std::find_if(element_types.begin(), element_types.end(),
                     [lower = lower_case(code)](const ElementType& known) { return known.code == lower; });
    if (type == element_types.end())
      in.fail(fmt::format("element {} is of the unknown type '{}'", number, code.substr(0, 20)));
    std::array<std::uint32_t, 8> corners{};
    for (std::size_t k = 0; k < type->nodes; ++k) {
      const std::size_t node = in.integer();
      if (node >= mesh.points.size())
        in.fail(fmt::format("element {} uses node {}, which does not exist (nodes count from 0)", number, node));
      corners[k] = static_cast<std::uint32_t>(node);
    }
    in.line();  // the region's tag, which is optional
    elements.add(number, type->dimension, {corners.data(), type->nodes}, type->kind);
  }
  expect_end(in, count, "elements");
  if (const std::size_t skipped = elements.finish(path.string()); skipped > 0) {
    mesh.warnings.push_back(
        fmt::format("{}: {} element(s) of a lower dimension than the rest are left out", path.string(), skipped));
  }
  return count;
}

/// The header counts the vectors on each line: the fibre, then perhaps the sheet. Old files have no header.
void read_fibres(const fs::path& path, std::size_t count, Mesh& mesh) {
  Scanner in = open(path);
  in.at_end();
  Scanner after_header = in;
  if (words(after_header.line()).size() == 1) in = std::move(after_header);
  std::vector<Point> all;
  while (all.size() < count) {
    all.push_back(in.point());
    in.line();
  }
  expect_end(in, count, "fibre directions");
  for (const std::size_t number : mesh.numbers) mesh.fibres.push_back(all[number]);
}

}  // namespace

std::optional<CarpFiles> find_carp_files(const fs::path& name) {
  const std::string extension = lower_case(name.extension().string());
  const bool is_part = extension == ".pts" || extension == ".elem" || extension == ".lon";
  const fs::path stem = is_part ? fs::path(name).replace_extension() : name;
  const CarpFiles files{sibling(stem, ".pts", ".PTS"), sibling(stem, ".elem", ".ELEM"), sibling(stem, ".lon", ".LON")};
  std::error_code ignored;
  return is_part || (!fs::is_regular_file(name, ignored) && fs::exists(files.points, ignored)) ? std::optional(files)
                                                                                               : std::nullopt;
}

Mesh read_carp(const CarpFiles& files) {
  Mesh mesh;
  Scanner in = open(files.points);
  const std::size_t nodes = in.plausible(in.integer());
  while (mesh.points.size() < nodes) mesh.points.push_back(in.point());
  expect_end(in, nodes, "nodes");
  const std::size_t count = read_elements(files.elements, mesh);
  if (std::error_code ignored; fs::exists(files.fibres, ignored)) read_fibres(files.fibres, count, mesh);
  return mesh;
}

}  // namespace dtcrit
