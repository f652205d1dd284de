#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

/// One eigenvalue of a matrix, followed through the trajectory by the states that take part in it.
struct Mode {
  struct Sample {
    std::size_t site = 0;
    double time = 0;
    Complex eigenvalue;
  };

  Complex eigenvalue;  ///< where it is stiffest
  Place place;         ///< that moment, and the state that leads it then
  std::size_t site = 0;
  /// Those that have a tenth of it while it is stiff, that leader first.
  std::vector<std::size_t> states{};
  std::vector<Sample> course{};  ///< by site, and then by time

  [[nodiscard]] double rate() const { return -eigenvalue.real(); }
};

/// The decaying modes, stiffest first, from the study's from-time on. The first is the matrix's lambda_min. The others'
/// peaks are those of some hundred samples, which include the moment at which each of the fastest states is fastest.
std::vector<Mode> find_modes(const Study& study, const MatrixKind& kind = {});

}  // namespace dtcrit
