#pragma once

#include <filesystem>

#include "lib/space/mesh.hpp"

/// Meshes as their files state them: in the file's unit, and not yet checked.
namespace dtcrit {

/// Gmsh's formats 2.2 and 4.1, text or binary. A vector $ElementData or $NodeData gives the fibres or the
/// sheets, by its name. The physical group is the tag.
Mesh read_gmsh(std::string bytes, const std::string& file);

struct CarpFiles {
  std::filesystem::path points;
  std::filesystem::path elements;
  std::filesystem::path fibres;  ///< need not exist
};

std::optional<CarpFiles> find_carp_files(const std::filesystem::path& name);
Mesh read_carp(const CarpFiles& files);

/// Legacy VTK, text or binary, with an unstructured grid or polygons.
Mesh read_vtk(std::string bytes, const std::string& file);
/// VTK's XML format: text, base64 or appended, compressed by zlib or not.
Mesh read_vtu(const std::string& bytes, const std::string& file);

/// The stem of TetGen's and Chaste's .node and .ele files, from the stem or either file.
std::optional<std::filesystem::path> find_tetgen_stem(const std::filesystem::path& name);
Mesh read_tetgen(const std::filesystem::path& stem);

/// What an array holds, by its name.
enum class ArrayRole { Other, Fibres, Sheets, Tags };
ArrayRole role_of_array(std::string_view name, std::size_t components);

Mesh generate_mesh(const std::string& description, double spacing);

}  // namespace dtcrit
