#pragma once

#include <optional>

#include "analysis/spectra/eigenvalues.hpp"

/// Stability regions, from the schemes' own step functions. The test equation is dy/dt = lambda y + A_omega y
/// with z = dt lambda. `diffusion_number` is D dt / dx^2, and A_omega is taken for the sawtooth mode.
namespace dtcrit {

/// The spectral radius of the amplification matrix.
double growth_factor(const Scheme& scheme, Complex z, double diffusion_number = 0);

/// How far the region reaches along the negative real axis. Empty if it holds all of it.
std::optional<double> real_axis_limit(const Scheme& scheme, double diffusion_number = 0);

/// The largest dt times a diffusion mode's rate that the scheme bears, without any reaction. Empty if it bears all.
std::optional<double> diffusion_limit(const Scheme& scheme);

/// The share of the real-axis limit, at most 1, within which neither a run on the test equation nor a stage of its
/// first step exceeds e times its start. Repeated eigenvalues of R and large stages bring it below 1.
double calm_share(const Scheme& scheme);

using Curve = std::vector<Complex>;

struct StabilityRegion {
  std::string scheme;
  double diffusion_number = 0;
  std::optional<double> real_axis_limit;
  std::vector<Curve> boundary;  ///< an unbounded region's is cut off

  [[nodiscard]] bool has_boundary_of(const StabilityRegion& other) const;
};

/// The schemes, whose regions are those of the states in no group, and after each one more for every method of its
/// groups. That takes the whole test equation, and is named like "fbe with be".
std::vector<Scheme> with_their_methods(std::span<const Scheme> schemes);

StabilityRegion stability_region(const Scheme& scheme, double diffusion_number = 0);

}  // namespace dtcrit
