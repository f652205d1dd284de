#include <fmt/format.h>

#include <algorithm>

#include "lib/model/cellml/xml.hpp"
#include "lib/space/formats/decompression.hpp"
#include "lib/space/formats/readers.hpp"
#include "lib/space/formats/scanner.hpp"
#include "lib/space/formats/vtk_grid.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using cellml::Element;

/// Reads raw bytes, or base64 that may be made of separately padded pieces.
class ByteStream {
 public:
  ByteStream(std::string_view data, bool is_base64, Location where)
      : data_(data), is_base64_(is_base64), where_(std::move(where)) {}

  std::string take(std::size_t count) {
    if (count > data_.size() + pending_.size())
      fail("is too short for the data that it announces (is the file truncated?)");
    if (!is_base64_) {
      std::string taken(data_.substr(0, count));
      data_.remove_prefix(count);
      return taken;
    }
    std::string taken = std::move(pending_);
    while (taken.size() < count) decode_group(taken);
    pending_ = taken.substr(count);
    taken.resize(count);
    return taken;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(where_, "this array " + cause); }

 private:
  static int digit_of(char c) {
    if (c >= 'A' && c <= 'Z') return c - 'A';
    if (c >= 'a' && c <= 'z') return c - 'a' + 26;
    if (c >= '0' && c <= '9') return c - '0' + 52;
    return c == '+' ? 62 : c == '/' ? 63 : -1;
  }

  void decode_group(std::string& bytes) {
    unsigned group = 0;
    int padding = 0;
    for (int digits = 0; digits < 4; data_.remove_prefix(1)) {
      if (data_.empty()) fail("ends too early (is the file truncated?)");
      if (std::isspace(static_cast<unsigned char>(data_[0])) != 0) continue;
      const int digit = data_[0] == '=' ? 0 : digit_of(data_[0]);
      if (digit < 0) fail("is not base64");
      padding += data_[0] == '=' ? 1 : 0;
      group = group << 6U | static_cast<unsigned>(digit);
      ++digits;
    }
    for (int k = 0; k < 3 - padding; ++k) bytes += static_cast<char>(group >> (16 - 8 * k) & 0xFFU);
  }

  std::string_view data_;
  bool is_base64_;
  Location where_;
  std::string pending_;
};

class VtuReader {
 public:
  /// Appended data need not be text, so it is cut off before the XML is parsed.
  VtuReader(std::string_view bytes, const std::string& file) : file_(file) {
    const std::size_t start = bytes.find("<AppendedData");
    if (start != std::string_view::npos) {
      const std::size_t mark = bytes.find('_', start);
      if (mark == std::string_view::npos)
        throw InputError({file}, "its appended data is missing (is the file truncated?)");
      is_appended_as_base64_ = bytes.substr(start, mark - start).find("base64") != std::string_view::npos;
      appended_ = bytes.substr(mark + 1);
    }
    root_ = cellml::parse_xml(
        decode_text(std::string(bytes.substr(0, start))) + (start == std::string_view::npos ? "" : "</VTKFile>"), file);
  }

  Mesh run(const MeshArrays& named) {
    const std::string kind = root_["type"];
    if (root_.name != "VTKFile" || (kind != "UnstructuredGrid" && kind != "PolyData"))
      throw InputError(root_.where, fmt::format("is XML, but no VTK unstructured grid or polygonal data (<{}> of the "
                                                "type '{}'); save it as one .vtu file",
                                                root_.name, kind));
    const std::vector<const Element*> pieces = only(root_, kind).all("Piece");
    if (pieces.empty()) throw InputError(root_.where, "holds no <Piece>");
    ArrayRoles roles(named, file_);
    VtkGrid grid = read_piece(*pieces[0], roles);
    for (std::size_t k = 1; k < pieces.size(); ++k) {
      ArrayRoles again(named, file_);
      grid.append(read_piece(*pieces[k], again), file_);
    }
    Mesh mesh = to_mesh(grid, file_);
    roles.report(mesh);
    if (pieces.size() > 1)
      mesh.assumptions.push_back(
          fmt::format("the {} pieces of {} are joined where their nodes coincide", pieces.size(), file_));
    return mesh;
  }

 private:
  VtkGrid read_piece(const Element& piece, ArrayRoles& roles) const {
    VtkGrid grid;
    grid.coordinates = values_of(only(only(piece, "Points"), "DataArray"));
    // Polygonal data numbers its cells in this order, whatever their order in the file.
    for (const auto& [name, type] : {std::pair{"Cells", 0.0},
                                     {"Verts", vtk_vertices},
                                     {"Lines", vtk_polyline},
                                     {"Polys", vtk_polygon},
                                     {"Strips", vtk_strip}}) {
      for (const Element* cells : piece.all(name)) read_cells(*cells, type, grid);
    }
    for (const Element& data : piece.children) {
      if (data.name != "CellData" && data.name != "PointData") continue;
      for (const Element* element : data.all("DataArray")) {
        VtkArray& array = grid.arrays.emplace_back(
            VtkArray{(*element)["Name"], count_in(*element, "NumberOfComponents", 1), data.name == "PointData"});
        array.role = roles.assign(array.name, array.components, array.is_at_nodes);
        if (array.role != ArrayRole::Other) array.values = values_of(*element);
      }
    }
    return grid;
  }

  /// `type` is that of them all, or 0 if they list their own.
  void read_cells(const Element& cells, double type, VtkGrid& grid) const {
    const auto base = static_cast<double>(grid.connectivity.size());
    for (const Element* array : cells.all("DataArray")) {
      const std::string name = (*array)["Name"];
      if (name == "connectivity") std::ranges::copy(values_of(*array), std::back_inserter(grid.connectivity));
      if (name == "offsets")
        std::ranges::transform(values_of(*array), std::back_inserter(grid.ends),
                               [&](double end) { return base + end; });
      if (name == "types") grid.types = values_of(*array);
    }
    if (type != 0) grid.types.resize(grid.ends.size(), type);
  }

  [[nodiscard]] Compressor compressor() const {
    const std::string name = root_["compressor"];
    if (name == "vtkZLibDataCompressor") return Compressor::Zlib;
    if (name == "vtkLZMADataCompressor") return Compressor::Lzma;
    if (name == "vtkLZ4DataCompressor") return Compressor::Lz4;
    throw InputError(root_.where, fmt::format("is compressed by {}; save it with zlib, or uncompressed", name));
  }

  static const Element& only(const Element& parent, const std::string& name) {
    const auto found = parent.all(name);
    if (found.size() != 1)
      throw InputError(parent.where,
                       fmt::format("<{}> must hold one <{}>, and holds {}", parent.name, name, found.size()));
    return *found[0];
  }

  static std::size_t count_in(const Element& element, const char* attribute, std::size_t otherwise) {
    const auto text = element.attribute(attribute);
    const double value = text ? parse_number(*text).value_or(-1) : static_cast<double>(otherwise);
    if (value < 0 || value > 1e15) throw InputError(element.where, fmt::format("{} is not a count", attribute));
    return static_cast<std::size_t>(value);
  }

  [[nodiscard]] bool is_big_endian() const { return root_["byte_order"] == "BigEndian"; }

  [[nodiscard]] std::vector<std::size_t> sizes(ByteStream& stream, std::size_t count) const {
    const VtkType type{VtkType::Kind::Unsigned, root_["header_type"] == "UInt64" ? 8U : 4U};
    std::vector<double> values;
    type.decode(stream.take(count * type.size), is_big_endian(), values);
    if (std::ranges::any_of(values, [](double size) { return size > static_cast<double>(limits::mesh_file_bytes); }))
      stream.fail("is larger than the limit for a mesh");
    return {values.begin(), values.end()};
  }

  [[nodiscard]] std::string inflated(ByteStream& stream) const {
    const std::vector<std::size_t> head = sizes(stream, 3);
    const std::vector<std::size_t> blocks = sizes(stream, head[0]);
    std::string bytes;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
      const std::size_t size = k + 1 == blocks.size() && head[2] != 0 ? head[2] : head[1];
      if (bytes.size() + size > limits::mesh_file_bytes) stream.fail("is larger than the limit for a mesh");
      const std::optional<std::string> block = decompress(compressor(), stream.take(blocks[k]), size);
      if (!block) stream.fail("is damaged, and cannot be decompressed");
      bytes += *block;
    }
    return bytes;
  }

  [[nodiscard]] std::vector<double> values_of(const Element& array) const {
    const auto type = VtkType::named(array["type"]);
    if (!type) throw InputError(array.where, fmt::format("arrays of the type '{}' are not read", array["type"]));
    const std::string text = join(array.texts, " ");
    std::vector<double> values;
    if (array["format"] == "ascii") {
      try {
        for (Scanner in(text, ""); !in.at_end();) values.push_back(in.number());
      } catch (const InputError&) {
        throw InputError(array.where, fmt::format("value {} of this array is not a finite number", values.size() + 1));
      }
      return values;
    }
    const bool is_appended = array["format"] == "appended";
    ByteStream stream(is_appended ? appended_.substr(std::min(appended_.size(), count_in(array, "offset", 0))) : text,
                      !is_appended || is_appended_as_base64_, array.where);
    type->decode(root_["compressor"].empty() ? stream.take(sizes(stream, 1)[0]) : inflated(stream), is_big_endian(),
                 values);
    return values;
  }

  const std::string& file_;
  Element root_;
  std::string_view appended_;
  bool is_appended_as_base64_ = false;
};

}  // namespace

Mesh read_vtu(const std::string& bytes, const std::string& file, const MeshArrays& arrays) {
  return VtuReader(bytes, file).run(arrays);
}

}  // namespace dtcrit
