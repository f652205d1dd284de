#include "solvers/setup/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/model_files.hpp"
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
    if (last_given(options, "tissue") != "cell") settings.read("diffusion conductivity");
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

/// What turned on the file's surface-to-volume ratio and capacitance follows the options for them.
void follow_membrane_options(const Options& options, const Settings& before, Setup& setup) {
  if (before.simulator == "opencarp" && last_given(options, "cm") && setup.settings.capacitance != 1)
    throw InputError("--cm does not apply to openCARP, whose capacitance is fixed at 1 uF/cm^2");
  const double factor =
      before.surface_to_volume * before.capacitance / (setup.settings.surface_to_volume * setup.settings.capacitance);
  for (ConductionRegion& region : setup.conduction) {
    if (!region.is_from_conductivity || !region.diffusivity) continue;
    region.diffusivity->along *= factor;
    region.diffusivity->across *= factor;
    if (region.diffusivity->normal) *region.diffusivity->normal *= factor;
    if (setup.settings.tissue != Tissue::Cell) setup.settings.read("chi cm");
  }
  for (Electrode& electrode : setup.electrodes) {
    if (!electrode.is_per_volume) continue;
    electrode.amplitude *= factor;
    setup.settings.read("chi cm");
  }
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
  const Settings of_file = setup.settings;
  std::vector<std::string> model_files;
  for (const auto& [key, text] : options) {
    if (key == "model")
      model_files.push_back(text);
    else
      setup.settings.set(key, text);
  }
  give_model_files(model_files, setup);
  follow_membrane_options(options, of_file, setup);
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
