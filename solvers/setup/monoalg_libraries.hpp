#pragma once

#include "solvers/setup/simulators.hpp"

namespace dtcrit {

/// One of the cell libraries of MonoAlg3D_C at 66c6baa, each of which has its own code for a step.
struct MonoAlgLibrary {
  /// What it does with `adaptive = true`.
  enum class Adaptive {
    Ignored,     ///< it then takes one step of `dt` in each `dt_pde`
    Euler,       ///< forward Euler under error control, for the gates too
    RushLarsen,  ///< under an error control that dtcrit lacks
    Broken,      ///< it takes the gates' new values for their slopes
  };

  ModelException method;
  Adaptive adaptive;
  double current_unit;  ///< the mV/ms of a current of 1
  std::string_view builtin{};
  std::string_view changes{};  ///< how it differs from that model, as words for parse_change()
};

std::span<const MonoAlgLibrary> monoalg_libraries();

/// By its exact name, without "lib" and ".so"; or null.
const MonoAlgLibrary* find_monoalg_library(std::string_view name);

}  // namespace dtcrit
