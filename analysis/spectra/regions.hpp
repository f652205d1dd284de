#pragma once

#include <optional>

#include "analysis/spectra/contours.hpp"

/// Stability regions, from the schemes' own step functions. The test equation is dy/dt = lambda y + A_omega y
/// with z = dt lambda. `diffusion_number` is D dt / dx^2, and A_omega is taken for the sawtooth mode.
namespace dtcrit {

/// The spectral radius of the amplification matrix.
double growth_factor(const Scheme& scheme, Complex z, double diffusion_number = 0);

/// How far the region reaches along the negative real axis. Empty if it holds all of it.
std::optional<double> real_axis_limit(const Scheme& scheme, double diffusion_number = 0);

/// How far it reaches along the imaginary axis: 0 if every undamped oscillation grows, and empty if none does.
std::optional<double> imaginary_axis_limit(const Scheme& scheme, double diffusion_number = 0);

/// The largest dt times a diffusion mode's rate that the scheme bears, without any reaction. Empty if it bears all.
std::optional<double> diffusion_limit(const Scheme& scheme);

/// The share of the real-axis limit, at most 1, within which neither a run on the test equation nor a stage of its
/// first step exceeds e times its start. Repeated eigenvalues of R and large stages bring it below 1.
double calm_share(const Scheme& scheme);

struct StabilityRegion {
  std::string scheme;
  double diffusion_number = 0;
  std::optional<double> real_axis_limit;
  std::vector<Curve> boundary;  ///< an unbounded region's is cut off
  std::optional<double> imaginary_axis_limit{};
  Curve outline{};  ///< of what is stable within the window
  Viewport window{};

  [[nodiscard]] bool has_boundary_of(const StabilityRegion& other) const;
};

/// The schemes, whose regions are those of the states in no group, and after each one more for every method of its
/// groups. That takes the whole test equation, and is named like "fbe with be".
std::vector<Scheme> with_their_methods(std::span<const Scheme> schemes);

/// In a window that just holds it.
StabilityRegion stability_region(const Scheme& scheme, double diffusion_number = 0);
StabilityRegion stability_region(const Scheme& scheme, double diffusion_number, const Viewport& window);
Viewport window_for(const Scheme& scheme, double diffusion_number = 0);

/// A gate with dy/dt = (own + coupled) y, of which its own rate is what an exponential scheme integrates exactly. Both
/// are real, and are given times dt.
double gate_growth_factor(const Scheme& scheme, double coupled, double own);

/// What stands beside the explicit eigenvalue in a joint region.
enum class Partner { Diffusion, Gate };

/// Where the scheme is stable, over dt times the explicit eigenvalue (x) and dt times its partner (y).
Area joint_region(const Scheme& scheme, Partner partner, const Viewport& window);

/// Where a step grows more than the true solution does. A multistep scheme is judged by its largest root.
Area order_star(const Scheme& scheme, const Viewport& window);

}  // namespace dtcrit
