#pragma once

#include <optional>

#include "lib/kernel/cell.hpp"
#include "solvers/setup/stimulus.hpp"
#include "solvers/trajectory/history.hpp"

namespace dtcrit {

/// How one cell responds to being left alone, and to stimuli of growing strength.
struct Excitability {
  bool self_firing = false;
  /// It starts on an equilibrium, and fires by itself only once it has been nudged off it.
  bool unstable_rest = false;
  /// The state that a stimulus should meet: the given one if the cell rests there, else a later one.
  std::vector<double> start;
  double start_delay = 0;
  /// For a self-firing cell, how long after `start` it would fire unaided.
  std::optional<double> next_beat;
  /// Empty if the cell has no action potential.
  std::optional<Threshold> threshold;
  /// Set if its only beat is one that it makes unaided, from the given state.
  std::optional<Threshold> lone_beat;
  /// About twice the amplitude that just makes it fire, with the right sign; 0 if none does.
  double amplitude = 0;
  /// Why the cell could not be probed to the end, if so.
  std::string failure;
};

/// Firing is told by its all-or-none nature and not by a fixed potential, so that dimensionless models and
/// those with a reversed sign need no special care. `stimulus` gives the time course to try.
Excitability probe_excitability(const Cell& cell, std::vector<double> start, Stimulus stimulus);

}  // namespace dtcrit
