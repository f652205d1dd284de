#include "reports/vtk.hpp"

#include <fmt/format.h>

#include <bit>

#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "reports/report.hpp"

namespace dtcrit {
namespace {

template <class T>
std::string data_array(const char* type, const std::string& attributes, std::span<const T> values) {
  const std::uint64_t size = values.size_bytes();
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof size);
  bytes.append(reinterpret_cast<const char*>(values.data()), size);
  return fmt::format("<DataArray type=\"{}\" {} format=\"binary\">{}</DataArray>\n", type, attributes, base64(bytes));
}

}  // namespace

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  text.reserve(bytes.size() / 3 * 4 + 4);
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < 3; ++k)
      group = group << 8U | (at + k < bytes.size() ? static_cast<unsigned char>(bytes[at + k]) : 0U);
    for (std::size_t k = 0; k < 4; ++k) text += at + k <= bytes.size() ? digits[group >> (18 - 6 * k) & 63U] : '=';
  }
  return text;
}

VtkSeries::VtkSeries(std::filesystem::path index, const Study& study)
    : index_(std::move(index)), points_(study.space().nodes()) {
  if (study.domain.tissue == Tissue::Cell) throw InputError("--vtk needs a cable or a mesh; for a cell, use --trace");
  if (lower_case(index_.extension().string()) != ".pvd")
    throw InputError({index_.string()}, "--vtk needs a name that ends in .pvd");
  require_writable(index_);
  const Mesh* mesh = study.domain.mesh();
  std::vector<std::uint32_t> corners;
  if (mesh != nullptr) corners = mesh->corners;
  for (std::uint32_t node = 1; study.domain.tissue == Tissue::Cable && node < points_; ++node)
    corners.insert(corners.end(), {node - 1, node});
  cells_ = mesh != nullptr ? mesh->elements() : points_ - 1;
  std::vector<Point> points(points_);
  for (std::size_t node = 0; node < points_; ++node) points[node] = study.space().position(node);
  std::vector<std::uint32_t> offsets(cells_);
  std::vector<std::uint8_t> types(cells_);
  constexpr std::array<std::uint8_t, 7> type_of_shape{3, 5, 9, 10, 14, 13, 12};
  for (std::size_t cell = 0; cell < cells_; ++cell) {
    const ElementShape shape = mesh != nullptr ? mesh->shape(cell) : ElementShape::Line;
    offsets[cell] = (cell == 0 ? 0 : offsets[cell - 1]) + static_cast<std::uint32_t>(corner_count(shape));
    types[cell] = type_of_shape[static_cast<std::size_t>(shape)];
  }
  geometry_ = "<Points>\n" + data_array<Point>("Float64", "NumberOfComponents=\"3\"", points) + "</Points>\n<Cells>\n" +
              data_array<std::uint32_t>("Int32", "Name=\"connectivity\"", corners) +
              data_array<std::uint32_t>("Int32", "Name=\"offsets\"", offsets) +
              data_array<std::uint8_t>("UInt8", "Name=\"types\"", types) + "</Cells>\n";
}

std::string VtkSeries::grid_text(const char* field, std::span<const double> values) const {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
      "byte_order=\"{}\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData "
      "Scalars=\"{}\">\n{}</PointData>\n{}</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", points_, cells_, field,
      data_array("Float64", fmt::format("Name=\"{}\"", field), values), geometry_);
}

void VtkSeries::add_frame(double time, std::span<const double> potential) {
  if (!spool_ || std::fwrite(potential.data(), sizeof(double), points_, spool_.get()) != points_ ||
      std::fflush(spool_.get()) != 0)
    throw InputError({index_.string()}, "its frames cannot be kept in a temporary file: " + last_error());
  times_.push_back(time);
}

void VtkSeries::finish(std::span<const double> activation_times) const {
  const auto path_of = [&](const std::string& suffix) {
    return index_.parent_path() / fmt::format("{}_{}.vtu", index_.stem().string(), suffix);
  };
  std::vector<std::filesystem::path> paths;
  std::string index = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const double time : times_) {
    paths.push_back(path_of(fmt::format("{:04}", paths.size())));
    index += fmt::format("<DataSet timestep=\"{:.10g}\" file=\"{}\"/>\n", time,
                         escape_markup(paths.back().filename().string()));
  }
  if (!activation_times.empty()) paths.push_back(path_of("activation"));
  paths.push_back(index_);
  if (spool_) std::rewind(spool_.get());
  write_files(paths, [&](std::size_t k) {
    if (k + 1 == paths.size()) return index + "</Collection>\n</VTKFile>\n";
    if (k == times_.size()) return grid_text("activation_time", activation_times);
    std::vector<double> potential(points_);
    if (std::fread(potential.data(), sizeof(double), points_, spool_.get()) != points_)
      throw InputError({index_.string()}, "its frames cannot be read back: " + last_error());
    return grid_text("potential", potential);
  });
}

}  // namespace dtcrit
