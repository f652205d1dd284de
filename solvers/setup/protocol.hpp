#pragma once

#include "solvers/setup/domain.hpp"

namespace dtcrit {

/// On a coarse grid, a stimulus that reaches fewer nodes loses its current to the neighbours and starts no wave.
inline constexpr double least_stimulus_intervals = 2.5;

/// The applied stimulus that the settings ask for, with its train and its premature beat. Its amplitude is 0 if
/// they leave that open. Throws InputError if it would reach no node, or its pulses would overlap.
Stimulus requested_stimulus(const Settings& settings, const Domain& domain);

/// Where a tissue is stimulated unless the user says: at its lowest corner, just widely enough to start a wave.
Region default_region(const Domain& domain);

/// Gives the train and its premature beat an amplitude that was found automatically.
void set_amplitude(Stimulus& stimulus, double amplitude);

/// The settings' end time, or else 1000 ms after the beginning of the last beat.
double end_time_of(const Settings& settings, const Stimulus& stimulus);

}  // namespace dtcrit
