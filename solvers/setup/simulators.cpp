#include "solvers/setup/simulators.hpp"

#include <fmt/core.h>

#include "lib/support/error.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

constexpr auto known = std::to_array<Simulator>({
    {"myokit", "fe", false, Mass::Lumped, "Simulation1d; its conductance g is D / dx^2"},
    {"myokit-rl", "rl-fe", false, Mass::Lumped, "SimulationOpenCL with rl=True; its conductance g is D / dx^2"},
    {"chaste", "godunov-fe-be", true, Mass::Consistent,
     "MonodomainSolver with forward Euler cells; --substeps is the PDE step over the ODE step"},
    {"monoalg3d", "godunov-rl-be", false, Mass::Lumped,
     "a cell model with Rush-Larsen gates and a fixed step; --substeps is dt_pde over dt_ode"},
    {"finitewave", "fe", false, Mass::Lumped,
     "a cell model whose gates take forward Euler steps; for one with Rush-Larsen gates use --scheme rl-fe"},
    {"opencarp", "godunov-rl-cn", false, Mass::Lumped,
     "monodomain with parab_solve = 1, mass_lumping = 1 and Rush-Larsen gates"},
});

const Simulator& find_simulator(const std::string& name) {
  std::vector<std::string> names;
  for (const Simulator& simulator : known) {
    if (names.emplace_back(simulator.name) == lower_case(name)) return simulator;
  }
  const std::string nearest = suggestion(name, names);
  throw InputError(fmt::format("there is no simulator '{}'{}", name,
                               nearest.empty() ? "; the simulators are " + join(names, ", ") : nearest));
}

}  // namespace

std::span<const Simulator> simulators() { return known; }

SchemeChoice choose_schemes(Settings settings, const std::string& otherwise, const SchemeCatalogue& catalogue) {
  std::string list = settings.schemes.empty() ? otherwise : settings.schemes;
  SplittingOptions splitting{settings.substeps.value_or(1), settings.gates_first.value_or(false)};
  if (!settings.simulator.empty()) {
    if (!settings.schemes.empty()) throw InputError("give --scheme or --simulator, not both");
    const Simulator& simulator = find_simulator(settings.simulator);
    list = simulator.scheme;
    settings.simulator = simulator.name;
    settings.mass = settings.mass.value_or(simulator.mass);
    splitting.gates_first = settings.gates_first.value_or(simulator.gates_first);
  }
  if (list.empty()) throw InputError("name a scheme with --scheme, or a simulator with --simulator");
  std::vector<Scheme> schemes = catalogue.select(list);
  bool any_splits = false;
  for (Scheme& scheme : schemes) {
    if (!scheme.with_options) continue;
    scheme = scheme.with_options(splitting);
    any_splits = true;
  }
  if (!any_splits && (splitting.substeps > 1 || splitting.gates_first))
    throw InputError("--substeps and --gates-first apply to the godunov schemes, and none is chosen");
  return {std::move(schemes), std::move(settings)};
}

SchemeChoice choose_one_scheme(const Settings& settings) {
  SchemeChoice choice = choose_schemes(settings, "");
  if (choice.schemes.size() != 1) throw InputError("this takes one scheme at a time");
  return choice;
}

}  // namespace dtcrit
