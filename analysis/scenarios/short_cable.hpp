#pragma once

#include "solvers/setup/study.hpp"

/// What scenarios and error estimates are built from.
namespace dtcrit {

// Lengths of cables, in widths of the front. A very short one is driven by its stimulus, and hides a wave that
// would die; the first wave is therefore judged on the longer.
inline constexpr double wave_cable = 32;
inline constexpr double pulse_cable = 16;
inline constexpr double after_crossing = 40;  ///< ms, in which the spike and the notch are over

/// A cable that is long enough for a wave to form and to fail, with the study's spacing and mass matrix.
/// `widths` is its length in widths of the front.
Domain short_cable(const Study& study, double widths, double diffusivity);
/// Such a cable along the fibres; or one cell, if the study is of one.
Domain short_tissue(const Study& study, double widths);

/// One of the study's trains of stimuli, without the others, moved to the left end of a cable.
Stimulus at_left_end(const Study& study, Stimulus train, const Domain& cable);
/// The first pulse of the study's own stimulus there, with no long wait before it.
Stimulus first_pulse_at_left_end(const Study& study, const Domain& cable);

/// How long the study's wave takes to cross a tissue, up to the end time. 0 if there is none.
double crossing_time(const Study& study, const Domain& domain);

/// The study's cells on this domain, through the first pulse of another stimulus and just after it.
Study under_brief_stimulus(const Study& study, const Domain& domain, const Stimulus& stimulus, double latest_end);

}  // namespace dtcrit
