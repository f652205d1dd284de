#pragma once

#include "analysis/theory/scaled_spectrum.hpp"

namespace dtcrit {

/// HTML in which a slider for dt moves the eigenvalues across the regions. It stays hidden unless its script runs,
/// which then hides the element with the id "still".
std::string step_slider(std::span<const Scheme> schemes, std::span<const ScaledSpectrum> spectra);

}  // namespace dtcrit
