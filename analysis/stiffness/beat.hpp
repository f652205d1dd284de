#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// The reference solution's first beat, in the travelling wave or in the one cell.
struct BeatSummary {
  double start = 0;  ///< the potential at time 0
  double peak = 0;
  std::optional<double> apd{};
  std::optional<double> velocity{};
};

inline BeatSummary summarise_beat(const Study& study) {
  const std::size_t potential = study.model().potential;
  const History& history = study.trajectory.sites[study.trajectory.key_sites[0]];
  const Range range = history.range(potential);
  BeatSummary summary{study.start[potential],
                      study.threshold && study.threshold->polarity < 0 ? range.low : range.high};
  const std::optional<Beat> beat = study.threshold ? first_beat(history, potential, *study.threshold) : std::nullopt;
  if (beat && beat->repolarisation) summary.apd = *beat->repolarisation - beat->activation;
  if (study.domain.tissue != Tissue::Cell && study.trajectory.propagates) summary.velocity = study.trajectory.velocity;
  return summary;
}

/// As a fraction. Empty unless both are known.
inline std::optional<double> relative_change(std::optional<double> from, std::optional<double> to) {
  return from && to ? std::optional(*to / *from - 1) : std::nullopt;
}

}  // namespace dtcrit
