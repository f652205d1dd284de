#pragma once

#include "solvers/setup/study.hpp"

/// How stimuli at different places bear on each other.
namespace dtcrit {

/// Whether some node lies under both.
bool overlap(const Stimulus& one, const Stimulus& other, const Space& space);

/// The latest of the study's stimuli at other places whose wave, at this speed, can be at this train's place before its
/// first pulse is over. If there is none, that pulse meets tissue at rest.
std::optional<Stimulus> last_wave_at(const Study& study, const Stimulus& train, double velocity);

/// Warns, and asks, if the tissue is in pieces between which no current flows.
void note_pieces(const Domain& domain, Settings& settings);

}  // namespace dtcrit
