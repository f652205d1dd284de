#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A moment at which a denominator in a state's equation passes or all but reaches zero, and its numerator does not.
struct Pole {
  std::size_t state = 0;
  double time = 0;
  std::size_t driver = 0;  ///< the state that moves the denominator most
  double driver_value = 0;
};

/// The first pole that each state's equation meets at the trajectory's key sites.
std::vector<Pole> find_poles(const Study& study);
/// The same for one cell's history.
std::vector<Pole> find_poles(const Cell& cell, const History& history);

std::string describe(const Model& model, const Pole& pole);

}  // namespace dtcrit
