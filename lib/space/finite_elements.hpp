#pragma once

#include <mutex>

#include "lib/space/element.hpp"
#include "lib/space/sparse.hpp"

namespace dtcrit {

/// Linear and multilinear finite elements. The reaction is interpolated at the nodes, so that du/dt = f - M^-1 S u.
class FiniteElements final : public Space {
 public:
  FiniteElements(Mesh mesh, Diffusivity diffusivity, Mass mass);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const SparseMatrix& stiffness() const { return stiffness_; }
  [[nodiscard]] const SparseMatrix& consistent_mass() const { return mass_; }
  [[nodiscard]] const std::vector<double>& lumped_mass() const { return lumped_mass_; }

  /// For each element, the rate at which it alone would drain the corner that it drains fastest, in 1/ms. The fastest
  /// mode decays at least as fast as the largest of these.
  [[nodiscard]] std::vector<double> element_rates() const;
  [[nodiscard]] const Diffusivity& diffusivity() const { return diffusivity_; }

  [[nodiscard]] std::size_t nodes() const override { return mesh_.points.size(); }
  [[nodiscard]] std::size_t dimension() const override { return mesh_.dimension; }
  [[nodiscard]] Point position(std::size_t node) const override { return mesh_.points[node]; }
  [[nodiscard]] double spacing() const override { return spacing_; }
  [[nodiscard]] std::unique_ptr<Diffusion> diffusion(std::size_t threads) const override;
  [[nodiscard]] FastestMode fastest_mode(std::size_t threads) const override;
  [[nodiscard]] double l2_norm(std::span<const double> u) const override;
  [[nodiscard]] double h1_seminorm(std::span<const double> u) const override;

 private:
  class Operator;

  /// The diffusion tensor of one element, by rows.
  [[nodiscard]] std::array<Point, 3> tensor(std::size_t element) const;
  [[nodiscard]] Point gradient(std::size_t element, const BasisAt& point, std::span<const double> u) const;
  void assemble();
  [[nodiscard]] FastestMode find_fastest_mode(std::size_t threads) const;

  Mesh mesh_;
  Diffusivity diffusivity_;
  Mass mass_kind_;
  double spacing_ = 0;
  SparseMatrix stiffness_;
  SparseMatrix mass_;  ///< consistent
  std::vector<double> lumped_mass_;
  mutable std::once_flag fastest_mode_found_;
  mutable FastestMode fastest_mode_;
};

}  // namespace dtcrit
