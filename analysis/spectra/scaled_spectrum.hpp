#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

/// dt * lambda along a trajectory, to be drawn on stability regions.
struct ScaledSpectrum {
  double dt = 0;
  std::vector<Complex> inside;
  /// These decay in truth, but grow under at least one of the schemes.
  std::vector<Complex> outside;
};

/// The eigenvalues are those of J; or of J_RL, if every scheme integrates the gates exactly.
ScaledSpectrum scaled_spectrum(const Study& study, std::span<const Scheme> schemes, double dt);

}  // namespace dtcrit
