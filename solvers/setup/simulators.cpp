#include "solvers/setup/simulators.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "dtcrit/errors.hpp"
#include "lib/model/builtin.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {
namespace {

std::string letters_of(std::string_view name) {
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return letters;
}

const ModelException& named_model(const Simulator& simulator, const std::string& name) {
  std::vector<std::string> names;
  for (const ModelException& exception : simulator.exceptions) {
    if (lower_case(names.emplace_back(exception.model)) == lower_case(name)) return exception;
  }
  throw InputError(fmt::format("--simulator: no model '{}' of {} is known{}", name, simulator.name,
                               names.empty() ? "" : "; those known are " + join(names, ", ")));
}

std::vector<const ModelException*> models_like(const Simulator& simulator, const std::string& name) {
  const std::string letters = letters_of(std::filesystem::path(name).stem().string());
  const auto is_named = [&](const std::string& keyword) {
    return keyword.size() > 3 ? letters.find(keyword) != std::string::npos : letters == keyword;
  };
  std::vector<const ModelException*> found;
  for (const ModelException& own : simulator.exceptions) {
    if (std::ranges::any_of(words(own.keywords), is_named)) found.push_back(&own);
  }
  return found;
}

/// Null if nothing hints at one.
const ModelException* likeliest_model(const Simulator& simulator, const Settings& settings) {
  if (!settings.simulator_model.empty()) return &named_model(simulator, settings.simulator_model);
  const std::vector<const ModelException*> alike = models_like(simulator, settings.model_name);
  return alike.empty() ? nullptr : alike[0];
}

/// A file's name proves nothing, so it may be any of the simulator's models. A built-in model is known.
void ask_which_model(const Simulator& simulator, const ModelException* likeliest, Settings& settings) {
  std::vector<const ModelException*> candidates;
  if (is_builtin_model(settings.model_name)) candidates = models_like(simulator, settings.model_name);
  if (candidates.empty()) {
    for (const ModelException& own : simulator.exceptions) candidates.push_back(&own);
  }
  const auto method_of = [](const ModelException& own) {
    return std::tuple(own.scheme, own.gates_first, own.never_exponential);
  };
  std::set methods{method_of(likeliest != nullptr ? *likeliest : ModelException{"", "", simulator.scheme, {}})};
  Question question{
      fmt::format("each of {}'s cell models has its own scheme, and which one you run is not known", simulator.name),
      {"simulator", "gates"},
      fmt::format("--simulator {}:MODEL, or --gates A,B|none", simulator.name),
      {},
      true};
  for (const ModelException* own : candidates) {
    if (!methods.insert(method_of(*own)).second) continue;
    question.readings.push_back({fmt::format("it runs {}{}, as {} does", own->scheme,
                                             own->gates_first ? " with the gates first" : "", own->model),
                                 [name = std::string(own->model)](Problem& problem) {
                                   problem.setup.settings.simulator_model = name;
                                   choose_schemes_again(problem);
                                 }});
  }
  if (!question.readings.empty()) settings.ask(std::move(question));
}

/// Returns the scheme's name.
std::string apply_simulator(const Simulator& simulator, Settings& settings, SplittingOptions& splitting) {
  settings.simulator = simulator.name;
  settings.mass = settings.mass.value_or(simulator.mass);
  settings.model.gate_rule = simulator.gate_rule;
  const ModelException* exception = likeliest_model(simulator, settings);
  splitting.gates_first = settings.gates_first.value_or(
      simulator.gates_first || (exception != nullptr && exception->gates_first && !splitting.adaptive));
  splitting.holds_potential = simulator.holds_potential;
  splitting.stimulates_at_end = simulator.stimulates_at_end;
  if (exception != nullptr) {
    settings.model.also_exponential = words(exception->also_exponential);
    settings.model.never_exponential = words(exception->never_exponential);
  }
  const bool names_gates =
      settings.model.gates && !settings.model.gates->empty() && !simulator.scheme_with_gates.empty();
  std::string scheme(names_gates            ? simulator.scheme_with_gates
                     : exception != nullptr ? exception->scheme
                                            : simulator.scheme);

  if (splitting.adaptive)
    scheme = "godunov-fe-be";
  else if (!settings.simulator_scheme.empty())
    scheme = settings.simulator_scheme;
  else if (settings.simulator_model.empty() && !settings.model.gates)
    ask_which_model(simulator, exception, settings);

  std::vector<std::string> said{fmt::format("{} is taken to run {}{} with {} mass: {}", simulator.name, scheme,
                                            splitting.gates_first && !simulator.gates_first ? ", gates first," : "",
                                            name_of(*settings.mass), simulator.assumption)};
  const bool has_own_diffusion =
      !settings.simulator_scheme.empty() || settings.theta || settings.mass != simulator.mass;
  for (const SimulatorFact& fact : simulator.facts) {
    if (!fact.is_default_diffusion || !has_own_diffusion)
      said.push_back(fmt::format("{} ({})", fact.statement, name_of(fact.provenance)));
  }
  if (exception != nullptr && !names_gates) {
    said.push_back(
        fmt::format("the scheme belongs to its cell model, which is taken to be {} ({}); for another, "
                    "write --simulator {}:MODEL",
                    exception->model, name_of(exception->provenance), simulator.name));
  }
  if (settings.model.gates) said.emplace_back("the exponential states are those of --gates");
  if (simulator.sums_stimulus_over_substeps && settings.substeps > 1U && !splitting.adaptive) {
    settings.stimulus_gain = static_cast<double>(*settings.substeps);
    said.push_back(
        fmt::format("it sums the stimulus over its substeps, so a given amplitude acts {} times as strongly (read)",
                    *settings.substeps));
  }
  for (const std::string& line : said) settings.assume(line);
  return scheme;
}

SplittingOptions splitting_of(const Settings& settings) {
  return {.substeps = settings.substeps.value_or(1),
          .gates_first = settings.gates_first.value_or(false),
          .theta = settings.theta,
          .splitting_theta = settings.splitting_theta.value_or(1),
          .adaptive = settings.adaptive_substeps,
          .cell_share = settings.cell_share,
          .diffusion_share = settings.diffusion_share};
}

void apply_splitting(const SplittingOptions& splitting, std::vector<Scheme>& schemes) {
  if (splitting.gates_first && (splitting.splitting_theta != 1 || splitting.adaptive))
    throw InputError("the gates cannot come first with --splitting-theta or --adaptive-substeps");
  bool any_splits = false;
  for (Scheme& scheme : schemes) {
    if (!scheme.with_options) continue;
    if (splitting.adaptive && scheme.exponential != Exponential::None)
      throw InputError(
          fmt::format("--adaptive-substeps is for godunov-fe-be and godunov-fe-cn, and not for {}", scheme.name));
    if (scheme.solves_cells_accurately && splitting.substeps > 1 && schemes.size() == 1)
      throw InputError("--substeps does not apply to an adaptive cell solver, which chooses its own");
    scheme = with_splitting(scheme, splitting);
    any_splits = true;
  }
  if (!any_splits && (splitting.substeps > 1 || splitting.gates_first))
    throw InputError("--substeps and --gates-first apply to the godunov schemes, and none is chosen");
  if (!any_splits && (splitting.theta || splitting.splitting_theta != 1 || splitting.adaptive))
    throw InputError(
        "--theta, --splitting-theta and --adaptive-substeps apply to the godunov schemes, and none is chosen");
}

/// A scheme that cannot take them is refused if the user named it, and otherwise left out.
void apply_methods(const MethodChoice& methods, const std::string& named, std::vector<Scheme>& schemes) {
  const std::vector<std::string> names = split(lower_case(named), ',');
  std::erase_if(schemes, [&](const Scheme& scheme) {
    const bool lacks_groups = !methods.groups.empty() && !scheme.takes_methods;
    const bool lacks_clamps = !methods.clamps.empty() && scheme.has_correction_levels;
    if (!lacks_groups && !lacks_clamps) return false;
    if (std::ranges::count(names, scheme.name) == 0 && scheme.definition.empty()) return true;
    throw InputError(
        lacks_groups
            ? fmt::format("{} has a cell step of its own, so --method does not apply; it does to fe, fbe, rl-fe, "
                          "rl-fbe, grl1 and the godunov schemes with such cells",
                          scheme.name)
            : fmt::format("{} never steps from its own solution, so --clamp does not apply", scheme.name));
  });
  for (Scheme& scheme : schemes) {
    scheme.methods.groups = methods.groups;
    scheme.methods.clamps = methods.clamps;
  }
}

/// What the scheme's name does not say.
void state_departures(const MethodChoice& methods, const SplittingOptions& splitting, Settings& settings) {
  std::vector<std::string> options = methods.options();
  if (splitting.theta) options.push_back(fmt::format("--theta {:g}", *splitting.theta));
  if (splitting.splitting_theta != 1)
    options.push_back(fmt::format("--splitting-theta {:g}", splitting.splitting_theta));
  if (splitting.adaptive) options.push_back(fmt::format("--substeps {} --adaptive-substeps", splitting.substeps));
  if (!options.empty()) settings.assume("each scheme runs with " + join(options, " "));
  for (const std::string& state : settings.model.steady_states)
    settings.assume("the model is changed: " + state + " is held at its steady value");
  for (const auto& [state, floor] : settings.model.least_time_constants)
    settings.assume(fmt::format("the model is changed: the time constant of {} is at least {:g} ms", state, floor));
  if (splitting.cell_share == 1 && splitting.diffusion_share == 1) return;
  const bool cells_lag = splitting.cell_share != 1;
  const std::string lag = fmt::format(
      "with the file's two steps, {} by {:.3g} times each step of the clock, and so it is run here. No step mends "
      "that: let "
      "[ode_solver] dt divide dt_pde{}",
      cells_lag ? "the cells advance" : "diffusion advances",
      cells_lag ? splitting.cell_share : splitting.diffusion_share,
      cells_lag ? ", and set adaptive = false if the library ignores it" : "");
  if (std::ranges::count(settings.notes, lag) == 0) settings.notes.push_back(lag);
}

SchemeChoice adapted(std::vector<Scheme> schemes, const std::string& named, const SplittingOptions& splitting,
                     const MethodChoice& methods, Settings settings) {
  apply_splitting(splitting, schemes);
  apply_methods(methods, named, schemes);
  state_departures(methods, splitting, settings);
  settings.read("scheme simulator substeps gates-first adaptive-substeps theta splitting-theta method clamp");
  settings.has_rush_larsen = std::ranges::count(schemes, Exponential::Gates, &Scheme::exponential) > 0;
  return {std::move(schemes), std::move(settings)};
}

}  // namespace

std::string_view name_of(Provenance provenance) {
  return provenance == Provenance::Run ? "seen in runs" : provenance == Provenance::Read ? "read" : "second-hand";
}

const Simulator& find_simulator(const std::string& name) {
  std::vector<std::string> names;
  for (const Simulator& simulator : simulators()) {
    if (names.emplace_back(simulator.name) == lower_case(name)) return simulator;
  }
  const std::string nearest = suggestion(name, names);
  throw InputError(fmt::format("there is no simulator '{}'{}", name,
                               nearest.empty() ? "; the simulators are " + join(names, ", ") : nearest));
}

SchemeChoice choose_schemes(Settings settings, const std::string& otherwise, const SchemeCatalogue& catalogue) {
  std::string list = settings.schemes.empty() ? otherwise : settings.schemes;
  SplittingOptions splitting = splitting_of(settings);
  MethodChoice methods = settings.methods;
  if (!settings.simulator.empty()) {
    if (!settings.schemes.empty()) throw InputError("give --scheme or --simulator, not both");
    const Simulator& simulator = find_simulator(settings.simulator);
    list = apply_simulator(simulator, settings, splitting);
    if (simulator.cell_method) methods.groups.push_back({{MethodChoice::all}, *simulator.cell_method});
  }
  if (list.empty()) throw InputError("name a scheme with --scheme, or a simulator with --simulator");
  const std::vector<Scheme> schemes = catalogue.select(list);
  const bool are_named = !settings.schemes.empty() || schemes.size() == 1;
  return adapted(schemes, are_named ? list : "", splitting, methods, std::move(settings));
}

SchemeChoice choose_scheme(const Scheme& scheme, const Settings& settings) {
  return adapted({scheme}, scheme.name, splitting_of(settings), settings.methods, settings);
}

SchemeChoice choose_one_scheme(const Settings& settings) {
  SchemeChoice choice = choose_schemes(settings, "");
  if (choice.schemes.size() != 1) throw InputError("this takes one scheme at a time");
  return choice;
}

}  // namespace dtcrit
