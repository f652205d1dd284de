#pragma once

#include "solvers/trajectory/gate_faults.hpp"
#include "solvers/trajectory/poles.hpp"

namespace dtcrit {

/// A potential at which a state's equation passes to another branch, and does not meet it.
struct Jump {
  std::size_t state = 0;
  double potential = 0;
  double below = 0, above = 0;  ///< its slope, or its rate of relaxation if that jumps more
  bool is_of_rate = false;
};

/// How far a state moves while the cell is left alone.
struct Drift {
  std::size_t state = 0;
  double from = 0, to = 0;
};

inline constexpr double watched_rest = 10'000;  // ms

/// What could trouble a simulator, besides the model's own conserved sums and 0/0 points.
struct Health {
  std::vector<Pole> poles;
  std::vector<NegativeTimeConstant> negative_time_constants;
  std::vector<Jump> jumps{};    ///< of over 1%, within the trajectory's range of potentials
  std::vector<Drift> drifts{};  ///< the largest few in that rest; none for a cell that fires by itself
  std::string failed_rest{};    ///< why that rest could not be solved, if so
};

Health examine_health(const Study& study);

}  // namespace dtcrit
