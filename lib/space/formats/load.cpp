#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/space/element.hpp"
#include "lib/space/formats/array_roles.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

namespace fs = std::filesystem;

double longest_edge(const Mesh& mesh, std::size_t element) {
  const auto corners = mesh.element(element);
  double longest = 0;
  for (const std::uint32_t corner : corners)
    longest = std::max(longest, distance(mesh.points[corner], mesh.points[corners[0]]));
  return longest;
}

double mean_edge(const Mesh& mesh) {
  double sum = 0;
  for (std::size_t e = 0; e < mesh.elements(); ++e) sum += longest_edge(mesh, e);
  return sum / static_cast<double>(mesh.elements());
}

double extent_of(const Mesh& mesh) {
  const auto [low, high] = bounds_of(mesh.points.size(), [&](std::size_t node) { return mesh.points[node]; });
  return distance(low, high);
}

void check_elements(Mesh& mesh) {
  std::array<std::size_t, 2> oriented{};
  std::array<std::size_t, 2> first{};
  for (std::size_t e = 0; e < mesh.elements(); ++e) {
    const Element element(mesh, e);
    const std::size_t dimension = dimension_of(mesh.shape(e));
    const bool is_joint = dimension < mesh.dimension;
    const double least = is_joint ? 0 : 1e-12 * std::pow(longest_edge(mesh, e), static_cast<double>(dimension));
    if (!std::ranges::all_of(element.points(), [&](const BasisAt& point) {
          return point.weight > least && std::isfinite(point.weight);
        })) {
      throw InputError({mesh.name}, fmt::format("element {} is flat: its corners enclose no {}", mesh.number(e),
                                                dimension == 3   ? "volume"
                                                : dimension == 2 ? "area"
                                                                 : "length"));
    }
    // Programs disagree on which way round a prism goes.
    if (is_joint || mesh.shape(e) == ElementShape::Prism) continue;
    if (const std::size_t side = element.is_inverted() ? 1 : 0; oriented[side]++ == 0) first[side] = mesh.number(e);
  }
  const bool planar = std::all_of(mesh.points.begin(), mesh.points.end(),
                                  [&](const Point& point) { return point[2] == mesh.points[0][2]; });
  if (const std::size_t fewer = oriented[0] < oriented[1] ? 0 : 1;
      oriented[fewer] > 0 && (mesh.dimension == 3 || (mesh.dimension == 2 && planar))) {
    mesh.warnings.push_back(
        fmt::format("{}: {} element(s) are inverted relative to the rest, first element {}; the order of corners is "
                    "ignored, but check that the mesh does not fold over itself",
                    mesh.name, oriented[fewer], first[fewer]));
  }
  const double extent = extent_of(mesh);
  const double edge = mean_edge(mesh);
  if (extent > 50 || extent < 0.02 || edge > 0.2 || edge < 2e-4) {
    mesh.warnings.push_back(
        fmt::format("{}: the mesh is {:.3g} cm across with edges of {:.3g} cm, which is implausible for heart tissue; "
                    "check --mesh-unit",
                    mesh.name, extent, edge));
  }
}

/// The unit that makes the edges most like a heart mesh's, among those that leave it no larger than a heart.
double guess_unit(Mesh& mesh) {
  constexpr double usual_edge = 0.05;  // cm
  constexpr double largest_heart = 30;
  constexpr auto units =
      std::to_array<std::pair<const char*, double>>({{"cm", 1}, {"mm", 0.1}, {"um", 1e-4}, {"m", 100}});
  const double edge = mean_edge(mesh);
  const double extent = extent_of(mesh);
  const auto& [name, unit] = *std::ranges::min_element(units, {}, [&](const auto& candidate) {
    return std::pair(candidate.second * extent > largest_heart,
                     std::abs(std::log(candidate.second * edge / usual_edge)));
  });
  mesh.warnings.push_back(
      fmt::format("{}: the format has no unit of length. {} is assumed, which makes the mesh {:.3g} cm across with "
                  "edges of {:.3g} cm; --mesh-unit says otherwise",
                  mesh.name, name, unit * extent, unit * edge));
  return unit;
}

void mention_fibre_files(const fs::path& name, Mesh& mesh) {
  for (const char* extension : {".lon", ".blon", ".ortho", ".axi", ".fib"}) {
    const fs::path path = fs::path(name).replace_extension(extension);
    if (std::error_code ignored; mesh.fibres.empty() && fs::exists(path, ignored))
      mesh.warnings.push_back(
          fmt::format("{} lies beside the mesh, but belongs to another format and is not used; the fibres are taken "
                      "along x, or as --fibre says",
                      path.string()));
  }
}

/// Returns the mesh, and the unit that its format implies.
std::pair<Mesh, std::optional<double>> read_any(const std::string& name, const MeshArrays& arrays) {
  const auto without_arrays = [&](Mesh mesh) {
    ArrayRoles(arrays, name).report(mesh);
    return mesh;
  };
  if (const auto carp = find_carp_files(name)) return {without_arrays(read_carp(*carp)), 1e-4};
  if (const auto stem = find_tetgen_stem(name)) return {without_arrays(read_tetgen(*stem)), std::nullopt};
  if (lower_case(name).ends_with(".alg"))
    return {without_arrays(read_alg(read_text(name, limits::mesh_file_bytes), name)), 1e-4};
  if (const std::string lower = lower_case(name);
      lower.ends_with(".xdmf") || lower.ends_with(".xmf") || lower.ends_with(".h5"))
    throw InputError({name}, "is XDMF, which dtcrit does not read. Convert it with: meshio convert mesh.xdmf mesh.vtu");
  std::string bytes = read_bytes(name, limits::mesh_file_bytes);
  const std::string start = lower_case(trim(decode_text(bytes.substr(0, 40))));
  if (start.starts_with("# vtk")) {
    const bool is_binary = lower_case(bytes.substr(0, 1000)).find("\nbinary") != std::string::npos;
    return {read_vtk(is_binary ? std::move(bytes) : decode_text(std::move(bytes)), name, arrays), std::nullopt};
  }
  if (start.starts_with('<')) return {read_vtu(bytes, name, arrays), std::nullopt};
  return {read_gmsh(std::move(bytes), name, arrays), 1};
}

}  // namespace

bool is_generated_mesh(std::string_view name) {
  return name.starts_with("line:") || name.starts_with("rectangle:") || name.starts_with("box:") ||
         name.starts_with("unstructured:");
}

bool mesh_exists(const std::string& name) {
  std::error_code ignored;
  return is_generated_mesh(name) || fs::is_regular_file(name, ignored) || fs::exists(name + ".pts", ignored) ||
         fs::exists(name + ".bpts", ignored) || fs::exists(name + ".node", ignored);
}

Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing) {
  return load_mesh(name, unit, spacing, {});
}

Mesh load_mesh(const std::string& name, std::optional<double> unit, double spacing, const MeshArrays& arrays) {
  if (is_generated_mesh(name)) return generate_mesh(name, spacing);
  auto [mesh, usual_unit] = read_any(name, arrays);
  mesh.name = name;
  if (mesh.corners.empty()) throw InputError({name}, "has no lines, surface elements or volume elements");
  const std::size_t listed = mesh.points.size();
  if (const std::size_t unused = listed - drop_unused_nodes(mesh).size(); unused > 0)
    mesh.warnings.push_back(fmt::format("{}: {} unused node(s) belong to no element, and are left out", name, unused));
  mesh.unit = unit ? *unit : usual_unit ? *usual_unit : guess_unit(mesh);
  for (Point& point : mesh.points) {
    for (double& coordinate : point) coordinate *= mesh.unit;
  }
  check_elements(mesh);
  mention_fibre_files(name, mesh);
  return std::move(mesh);
}

}  // namespace dtcrit
