#pragma once

#include "lib/space/formats/array_roles.hpp"

namespace dtcrit {

/// A type of number in VTK's files.
struct VtkType {
  enum class Kind { Signed, Unsigned, Real } kind = Kind::Real;
  std::size_t size = 8;

  /// By its name in either format, such as "unsigned_int" or "UInt32". Empty for any other, such as "bit".
  static std::optional<VtkType> named(std::string_view name);
  /// Appends the numbers in some bytes.
  void decode(std::string_view bytes, bool is_big_endian, std::vector<double>& values) const;
};

struct VtkArray {
  std::string name;
  std::size_t components = 1;
  bool is_at_nodes = false;
  ArrayRole role = ArrayRole::Other;
  std::vector<double> values{};  ///< read only if it has a role
};

/// What both of VTK's formats hold.
struct VtkGrid {
  std::vector<double> coordinates;
  std::vector<double> connectivity;
  std::vector<double> ends;   ///< of each cell's nodes in `connectivity`
  std::vector<double> types;  ///< VTK's numbers
  std::vector<VtkArray> arrays;

  /// The cells between points that lie on a lattice, with x running fastest. Throws InputError if there are too many.
  void add_lattice_cells(const std::array<std::size_t, 3>& points, const std::string& file);
  /// Appends another piece of one dataset. Its nodes that lie where one of ours does are the same nodes.
  void append(const VtkGrid& piece, const std::string& file);
};

inline constexpr double vtk_vertices = 2;
inline constexpr double vtk_polyline = 4;
inline constexpr double vtk_strip = 6;
inline constexpr double vtk_polygon = 7;

/// Throws InputError unless the arrays fit each other.
Mesh to_mesh(const VtkGrid& grid, const std::string& file);

}  // namespace dtcrit
