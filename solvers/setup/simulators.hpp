#pragma once

#include "lib/scheme/catalogue.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// What a simulator runs by default. docs/simulators.md gives the sources and the assumptions.
struct Simulator {
  std::string_view name;
  std::string_view scheme;
  bool gates_first;
  Mass mass;
  std::string_view assumption;
};

std::span<const Simulator> simulators();

struct SchemeChoice {
  std::vector<Scheme> schemes;
  Settings settings;  ///< with the simulator's mass matrix, unless another was asked for
};

/// The schemes that the settings name, directly or by simulator, with their splitting options.
/// `otherwise` is the list to use if they name none; if that is empty too, it is an InputError.
SchemeChoice choose_schemes(Settings settings, const std::string& otherwise, const SchemeCatalogue& catalogue = {});

/// The same, for a command that takes exactly one.
SchemeChoice choose_one_scheme(const Settings& settings);

}  // namespace dtcrit
