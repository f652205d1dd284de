#include "solvers/setup/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

namespace {

std::optional<std::string> last_given(const Options& options, std::string_view name) {
  std::optional<std::string> found;
  for (const auto& [key, text] : options) {
    if (replace_all(key, "_", "-") == name) found = text;
  }
  return found;
}

/// An option also displaces what the file says of the same thing in other words.
void displace(const Options& options, Setup& setup) {
  const auto has = [&](std::string_view name) { return last_given(options, name).has_value(); };
  Settings& settings = setup.settings;
  const std::string simulator = lower_case(last_given(options, "simulator").value_or(""));
  const bool only_names_its_model = !settings.simulator.empty() && simulator.starts_with(settings.simulator + ":");
  if (has("scheme") || (has("simulator") && !only_names_its_model)) {
    if (!settings.simulator.empty() && !settings.mass && has("scheme"))
      settings.mass = find_simulator(settings.simulator).mass;
    settings.schemes = settings.simulator = settings.simulator_model = settings.simulator_scheme = "";
    if (settings.substeps == 1U) settings.substeps.reset();
    settings.theta.reset();
    if (std::exchange(settings.adaptive_substeps, std::nullopt)) settings.substeps.reset();
    settings.settle("scheme");
  }
  if (has("scheme") || has("dt") || has("substeps") || (has("simulator") && !only_names_its_model))
    settings.cell_share = settings.diffusion_share = 1;
  if (has("diffusion") || has("conductivity")) {
    settings.diffusion.clear();
    settings.conductivity.clear();
    for (ConductionRegion& region : setup.conduction) {
      if (!region.is_scar()) region.diffusivity.reset();
    }
  }
  if (has("mesh") || has("tissue")) {
    if (const auto mesh = last_given(options, "mesh"); mesh && !settings.mesh.empty() && !is_generated_mesh(*mesh))
      settings.dx.reset();
    settings.mesh.clear();
    settings.tissue.reset();
    settings.length.reset();
  }
  if (has("stimulus-amplitude")) settings.stimulus_current.reset();
  if (has("stimulus-current")) settings.stimulus_amplitude.reset();
  if (has("end-time")) setup.provisional_end_time.reset();
}

void give_model_file(const std::string& given, Setup& setup) {
  if (setup.file.empty()) throw InputError("--model applies to a set-up file: a .par, .ini or .toml");
  const std::size_t equals = given.find('=');
  if (equals == std::string::npos) throw InputError(fmt::format("--model: '{}' is not of the form NAME=FILE", given));
  std::set<std::string> names;
  bool is_used = false;
  for (CellRegion& region : setup.cells) {
    names.insert(region.model);
    if (lower_case(region.model) != lower_case(given.substr(0, equals))) continue;
    region.source = given.substr(equals + 1);
    is_used = true;
  }
  if (!is_used)
    throw InputError(fmt::format("--model: {} has no cell model '{}', only {}", setup.file, given.substr(0, equals),
                                 fmt::join(names, ", ")));
  setup.settings.settle("model");
}

Setup setup_of_model(const std::string& model) {
  Setup setup;
  setup.settings.model_name = model;
  setup.cells.push_back({"tissue", model, model});
  setup.conduction.push_back({"tissue", std::nullopt});
  return setup;
}

}  // namespace

Problem resolve_problem(const std::string& model_or_setup, const Options& options, const std::string& otherwise) {
  Setup setup = is_setup_file(model_or_setup) ? read_setup(model_or_setup) : setup_of_model(model_or_setup);
  displace(options, setup);
  for (const auto& [key, text] : options) {
    if (key == "model")
      give_model_file(text, setup);
    else
      setup.settings.set(key, text);
  }
  SchemeChoice choice =
      otherwise.empty() ? choose_one_scheme(setup.settings) : choose_schemes(setup.settings, otherwise);
  setup.settings = std::move(choice.settings);
  return {std::move(setup), std::move(choice.schemes)};
}

Setup bare_setup(std::shared_ptr<const ModelSource> source, Settings settings) {
  Setup setup = setup_of_model(source->file);
  setup.settings = std::move(settings);
  setup.cells[0].loaded = std::move(source);
  return setup;
}

void choose_schemes_again(Problem& problem) {
  SchemeChoice choice = choose_one_scheme(problem.setup.settings);
  problem.setup.settings = std::move(choice.settings);
  problem.schemes = std::move(choice.schemes);
}

}  // namespace dtcrit
