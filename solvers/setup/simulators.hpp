#pragma once

#include "lib/scheme/catalogue.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// How a fact about a simulator is known.
enum class Provenance { Run, Read, SecondHand };

std::string_view name_of(Provenance provenance);

struct SimulatorFact {
  std::string_view statement;
  Provenance provenance;
  std::string_view source;
  bool is_default_diffusion = false;  ///< so it does not hold where the user chooses another
};

/// One of a simulator's own cell models, which may have another scheme than the rest.
struct ModelException {
  std::string_view model;  ///< the simulator's name for it
  /// It is the likeliest reading of a model whose name, in lower case and letters only, contains one of these words.
  std::string_view keywords;
  std::string_view scheme;
  Provenance provenance;
  /// Where its Rush-Larsen states are not dtcrit's gates: the names that files give to those states.
  std::string_view also_exponential{};
  std::string_view never_exponential{};
  bool gates_first = false;
};

/// What to type into a simulator.
struct NativeSettings {
  double dt = 0;
  std::size_t substeps = 1;
  std::optional<double> dx;  ///< in cm; empty for one cell
  double diffusivity = 0;
  const Model* model = nullptr;
  bool is_adaptive = false;
};

/// What a simulator runs by default. docs/reference/simulators.md lists the facts.
struct Simulator {
  std::string_view name;
  std::string_view scheme;
  bool gates_first;
  Mass mass;
  std::string_view assumption;  ///< which of its solvers and settings this is
  GateRule gate_rule = GateRule::Gates;
  /// The scheme to use in place of its own when the user names the exponential states.
  std::string_view scheme_with_gates{};
  bool sums_stimulus_over_substeps = false;
  std::vector<ModelException> exceptions{};
  std::vector<SimulatorFact> facts{};
  std::string (*native)(const NativeSettings&) = nullptr;
  std::optional<Method> cell_method{};  ///< for all states but the potential, as one group
  // These are as in SplittingOptions.
  bool holds_potential = false;
  bool stimulates_at_end = false;
};

std::span<const Simulator> simulators();

/// Throws InputError, with the nearest names.
const Simulator& find_simulator(const std::string& name);

struct SchemeChoice {
  std::vector<Scheme> schemes;
  /// With the simulator's mass matrix, gate rule and quirks, unless others were asked for, and with what was assumed.
  Settings settings;
};

/// The schemes that the settings name, directly or by simulator, with their splitting options.
/// `otherwise` is the list to use if they name none; if that is empty too, it is an InputError.
SchemeChoice choose_schemes(Settings settings, const std::string& otherwise, const SchemeCatalogue& catalogue = {});

/// The same, for a command that takes exactly one.
SchemeChoice choose_one_scheme(const Settings& settings);

/// The same for a scheme that the caller holds. The settings must name no scheme and no simulator.
SchemeChoice choose_scheme(const Scheme& scheme, const Settings& settings);

}  // namespace dtcrit
