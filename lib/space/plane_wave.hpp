#pragma once

#include "lib/space/finite_elements.hpp"

namespace dtcrit {

/// One entry of a node's row in a grid's matrices, divided by the node's lumped mass.
struct Coupling {
  Point offset{};
  double mass = 0;
  double stiffness = 0;
};

/// Those of the node nearest to the grid's centre.
std::vector<Coupling> central_couplings(const FiniteElements& grid);

/// The normals of a regular grid's simpler planes, which have small whole-number (Miller) indices. Each is scaled so
/// that it counts the planes: its product with the offset between two nodes is a whole number.
std::vector<Point> plane_normals(std::span<const Coupling> couplings);

/// A plane wave in an endless regular grid with consistent mass. All nodes of one plane move alike, so the grid
/// collapses to a chain with one node for each plane. Unlike a cable, it keeps the couplings across the diagonals of
/// the cells, which speed up a wave that crosses the grid at a slant.
class PlaneWaveChain final : public Space {
 public:
  /// `normal` is one of plane_normals(). `widths` is the chain's length, in widths of the front.
  PlaneWaveChain(std::span<const Coupling> couplings, const Point& normal, double widths);

  /// Across the front.
  [[nodiscard]] double diffusivity() const { return diffusivity_; }

  [[nodiscard]] std::size_t nodes() const override { return mass_.size(); }
  [[nodiscard]] std::size_t dimension() const override { return 1; }
  [[nodiscard]] Point position(std::size_t node) const override { return {spacing_ * static_cast<double>(node), 0, 0}; }
  [[nodiscard]] double spacing() const override { return spacing_; }
  [[nodiscard]] std::unique_ptr<Diffusion> diffusion(std::size_t threads) const override;
  // The chain serves to time a wave. These three throw std::logic_error.
  [[nodiscard]] FastestMode fastest_mode(std::size_t threads) const override;
  [[nodiscard]] double l2_norm(std::span<const double> u) const override;
  [[nodiscard]] double h1_seminorm(std::span<const double> u) const override;

 private:
  double spacing_ = 0;
  double diffusivity_ = 0;
  SparseMatrix mass_;
  SparseMatrix stiffness_;
};

}  // namespace dtcrit
