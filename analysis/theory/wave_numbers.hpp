#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

/// How one step multiplies each Fourier mode of a cable, with the model linearised where it is stiffest for the scheme.
struct WaveNumberGrowth {
  struct Sample {
    double wave_number = 0;  ///< omega, in 1/cm
    double factor = 0;       ///< the spectral radius of the amplification matrix
    double true_factor = 0;  ///< that of exp(dt (J + A_omega))
  };

  std::string scheme;
  Place place;
  std::vector<Sample> samples;  ///< from the constant mode to the sawtooth
};

/// Throws InputError unless the tissue is a cable.
WaveNumberGrowth growth_by_wave_number(const Study& study, const Scheme& scheme, double dt);

}  // namespace dtcrit
