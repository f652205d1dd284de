#pragma once

#include <filesystem>

#include "lib/space/mesh.hpp"

/// Meshes as their files state them: in the file's unit, and not yet checked.
namespace dtcrit {

/// Gmsh's formats 2.2 and 4.1, text or binary. Its arrays are the $ElementData and $NodeData. Without one of
/// tags, the physical group is the tag.
Mesh read_gmsh(std::string bytes, const std::string& file, const MeshArrays& arrays = {});

struct CarpFiles {
  std::filesystem::path points;
  std::filesystem::path elements;
  std::filesystem::path fibres;  ///< need not exist
};

std::optional<CarpFiles> find_carp_files(const std::filesystem::path& name);
Mesh read_carp(const CarpFiles& files);

/// Legacy VTK, text or binary, with any kind of dataset.
Mesh read_vtk(std::string bytes, const std::string& file, const MeshArrays& arrays = {});
/// VTK's XML formats .vtu and .vtp: text, base64 or appended, compressed by zlib, LZMA or LZ4 or not.
Mesh read_vtu(const std::string& bytes, const std::string& file, const MeshArrays& arrays = {});

/// The stem of TetGen's and Chaste's .node and .ele files, from the stem or either file.
std::optional<std::filesystem::path> find_tetgen_stem(const std::filesystem::path& name);
Mesh read_tetgen(const std::filesystem::path& stem);

/// MonoAlg3D's list of cubes, by their centres. A single layer gives squares, and a single row lines.
Mesh read_alg(const std::string& text, const std::string& file);

Mesh generate_mesh(const std::string& description, double spacing);

}  // namespace dtcrit
