#pragma once

#include "analysis/theory/scaled_spectrum.hpp"
#include "reports/figure.hpp"

/// Stability regions and their kin. Schemes that have the same picture share a panel.
namespace dtcrit {

/// With the user's limits in the place of its own.
Viewport reframed(Viewport window, const Framing& framing);

Figure regions_figure(std::span<const StabilityRegion> regions);

/// dt * lambda along the trajectory, on each scheme's region. Unless the user has chosen the limits, what lies far to
/// the left is drawn beyond a break in the axis, on a logarithmic scale.
Figure overlay_figure(const std::string& model, std::span<const Scheme> schemes,
                      std::span<const ScaledSpectrum> spectra, const Framing& framing = {});

Figure joint_figure(std::span<const Scheme> schemes, const Framing& framing, std::size_t threads);
Figure order_star_figure(std::span<const Scheme> schemes, const Framing& framing, std::size_t threads);

/// Those that share a spectrum, as a list.
std::string names_of(std::span<const Scheme> schemes, const ScaledSpectrum& spectrum);

}  // namespace dtcrit
