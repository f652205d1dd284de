#pragma once

#include "analysis/steps/critical_steps.hpp"

namespace dtcrit::campaign {

/// One model's share of a campaign. Running every scheme on every grid would take days, so schemes, spacings
/// and mass matrices are dealt out to the models in turn.
struct Hand {
  std::string file;
  std::vector<Scheme> schemes;
  std::string grid;  ///< options
  /// Runs that would take longer, in nominal seconds, are left out and counted.
  double run_seconds = 0;

  [[nodiscard]] Study study(const std::string& options) const;
};

/// One comparison. It passes or fails, or yields a figure, or was too costly to make.
struct Finding {
  std::string group;
  enum class Status { Passed, Failed, LeftOut } status = Status::Passed;
  std::string detail{};
  std::optional<double> figure{};
};

/// Runs at dt_safe on the very cable and cell that were analysed.
std::vector<Finding> try_as_analysed(const Hand& hand);
/// The same for a sheet and a slab, until the wave has closed on their far corner.
std::vector<Finding> try_far_corners(const Hand& hand);
/// Runs at the default dt_safe, on set-ups that the analysis was not told of.
std::vector<Finding> try_unseen_setups(const Hand& hand);
/// Runs at the safe step for a given stimulus, on a cable ten times as long as the one that the search ran.
std::vector<Finding> try_longer_cable(const Hand& hand);
/// Runs at a sheet's dt_safe, with a cross-field second stimulus that the analysis was not told of.
std::vector<Finding> try_spiral(const Hand& hand);
/// Runs at twenty steps down to three quarters of dt_safe, on the very set-up that was searched.
std::vector<Finding> try_smaller_steps(const Hand& hand);
/// dt_safe over the bisected limit, with the stimulus given.
std::vector<Finding> measure_timidity(const Hand& hand);
/// The reported errors and dt_accurate, against separate long and fine runs.
std::vector<Finding> compare_errors(const Hand& hand);

}  // namespace dtcrit::campaign
