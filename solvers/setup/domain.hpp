#pragma once

#include "lib/space/finite_elements.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

inline constexpr double default_dx = 0.02;  ///< cm

/// The tissue, which does not depend on the cell model's parameters.
struct Domain {
  Tissue tissue = Tissue::Cable;
  std::shared_ptr<const Space> space;
  double length = 0;  ///< of the cable, or the mesh's diagonal
  Diffusivity diffusivity;
  Mass mass = Mass::Lumped;
  std::vector<std::string> warnings;

  /// Null unless the tissue is a mesh.
  [[nodiscard]] const Mesh* mesh() const;
  /// How far diffusion spreads in 1 ms, which is about the width of a front.
  [[nodiscard]] double front_width() const { return std::sqrt(std::max(diffusivity.along, diffusivity.across)); }
};

Domain make_domain(const Settings& settings);

Diffusivity diffusivity_of(const Settings& settings);
/// The mesh that the settings name, with their fibre direction.
Mesh mesh_of(const Settings& settings);
/// Warns of elements whose fibre direction is zero.
void note_missing_fibres(Mesh& mesh);

Domain cell_domain();
Domain cable_domain(std::size_t intervals, double dx, double diffusivity, Mass mass);
Domain mesh_domain(Mesh mesh, Diffusivity diffusivity, Mass mass);

}  // namespace dtcrit
