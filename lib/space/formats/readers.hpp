#pragma once

#include <filesystem>

#include "lib/space/mesh.hpp"

/// Meshes as their files state them: in the file's unit, and not yet checked.
namespace dtcrit {

/// Gmsh's formats 2.2 and 4.1, text or binary. Elements below the highest dimension are boundaries, and are
/// skipped. A vector $ElementData whose name starts with "fib" gives the fibres.
Mesh read_gmsh(std::string bytes, const std::string& file);

struct CarpFiles {
  std::filesystem::path points;
  std::filesystem::path elements;
  std::filesystem::path fibres;  ///< need not exist
};

std::optional<CarpFiles> find_carp_files(const std::filesystem::path& name);
Mesh read_carp(const CarpFiles& files);

Mesh generate_mesh(const std::string& description, double spacing);

}  // namespace dtcrit
