#pragma once

#include "lib/space/space.hpp"

namespace dtcrit {

/// Equally spaced nodes on [0, length]. With lumped mass this is the centred finite difference with
/// mirrored ends. A cable of no intervals is a single cell.
class Cable final : public Space {
 public:
  Cable(double length, std::size_t intervals, double diffusivity, Mass mass = Mass::Lumped)
      : intervals_(intervals),
        dx_(intervals == 0 ? 0 : length / static_cast<double>(intervals)),
        diffusivity_(diffusivity),
        mass_(mass) {}
  static Cable single_cell() { return {0, 0, 0}; }

  [[nodiscard]] std::size_t nodes() const override { return intervals_ + 1; }
  [[nodiscard]] std::size_t dimension() const override { return intervals_ == 0 ? 0 : 1; }
  [[nodiscard]] Point position(std::size_t node) const override { return {dx_ * static_cast<double>(node), 0, 0}; }
  [[nodiscard]] double spacing() const override { return dx_; }
  [[nodiscard]] std::unique_ptr<Diffusion> diffusion(std::size_t threads) const override;
  /// The sawtooth: 4 D / dx^2 with lumped mass, and 12 D / dx^2 with consistent mass.
  [[nodiscard]] FastestMode fastest_mode(std::size_t threads) const override;
  /// By Simpson's rule, as in the paper. For a cell it is the absolute value.
  [[nodiscard]] double l2_norm(std::span<const double> u) const override;
  /// The L2 norm of the central differences.
  [[nodiscard]] double h1_seminorm(std::span<const double> u) const override;

  /// D / dx^2, or 0 for a cell.
  [[nodiscard]] double coupling() const { return intervals_ == 0 ? 0 : diffusivity_ / (dx_ * dx_); }
  /// The mass matrix's entry beside its diagonal, over dx.
  [[nodiscard]] double mass_side() const { return mass_ == Mass::Lumped || intervals_ == 0 ? 0 : 1.0 / 6; }

 private:
  std::size_t intervals_;
  double dx_;
  double diffusivity_;
  Mass mass_;
};

}  // namespace dtcrit
