#include "app/setup_operand.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lib/support/text.hpp"
#include "reports/setup_report.hpp"
#include "reports/step_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

namespace {

/// A flag also displaces what the file says of the same thing in other words.
void displace(const Invocation& call, Setup& setup) {
  Settings& settings = setup.settings;
  if (call.has("scheme") || call.has("simulator")) {
    if (!settings.simulator.empty() && !settings.mass && call.has("scheme"))
      settings.mass = find_simulator(settings.simulator).mass;
    settings.schemes = settings.simulator = settings.simulator_model = settings.simulator_scheme = "";
    if (settings.substeps == 1U) settings.substeps.reset();
  }
  if (call.has("diffusion") || call.has("conductivity")) {
    settings.diffusion.clear();
    settings.conductivity.clear();
    for (ConductionRegion& region : setup.conduction) {
      if (!region.is_scar()) region.diffusivity.reset();
    }
  }
  if (call.has("mesh") || call.has("tissue")) {
    if (!settings.mesh.empty() && !is_generated_mesh(call.value("mesh")) && call.has("mesh")) settings.dx.reset();
    settings.mesh.clear();
    settings.tissue.reset();
    settings.length.reset();
  }
  if (call.has("stimulus-amplitude")) settings.stimulus_current.reset();
  if (call.has("stimulus-current")) settings.stimulus_amplitude.reset();
}

/// A simulator may be given its stimulus on its command line, and the file's end time then says nothing of a beat.
void cover_a_whole_beat(Setup& setup) {
  Settings& settings = setup.settings;
  if (!setup.electrodes.empty() || !settings.end_time || lower_case(setup.file).ends_with(".toml")) return;
  settings.assumptions.push_back(
      fmt::format("the file's end time, {:g} ms, gives way to that of one whole beat", *settings.end_time));
  settings.end_time.reset();
}

void give_model_files(const Invocation& call, Setup& setup) {
  for (const std::string& given : call.values("model")) {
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
  }
}

}  // namespace

void accept_setups(Command& command) {
  command.argument_help += "; or a set-up: an openCARP .par, a MonoAlg3D .ini or a .toml";
  command.options.push_back({"model", "NAME=FILE", "The file for a cell model that a set-up names", "Model"});
}

bool names_setup(const Invocation& call) {
  const bool has_setup = std::ranges::any_of(call.operands(), is_setup_file);
  if (has_setup && call.operands().size() > 1) throw InputError("give one set-up file at a time");
  if (!has_setup && call.has("model")) throw InputError("--model applies to a set-up file: a .par, .ini or .toml");
  return has_setup;
}

ChosenSetup choose_setup(const Invocation& call, const std::string& otherwise) {
  Setup setup = read_setup(call.operands()[0]);
  displace(call, setup);
  cover_a_whole_beat(setup);
  give_model_files(call, setup);
  call.apply_to(setup.settings);
  if (setup.settings.model_name.empty()) setup.settings.model_name = setup.cells[0].model;
  SchemeChoice choice =
      otherwise.empty() ? choose_one_scheme(setup.settings) : choose_schemes(setup.settings, otherwise);
  setup.settings = std::move(choice.settings);
  return {std::move(setup), std::move(choice.schemes)};
}

AnalysedSetup analyze_setup(const Invocation& call) {
  const auto [setup, schemes] = choose_setup(call, "unsplit");
  const PreparedSetup prepared = prepare_setup(setup, schemes);
  const SetupAnalysis analysis = analyze(prepared, schemes);
  const std::shared_ptr<const Study> study = prepared.regions[analysis.shown].study;
  Report report = analysis_report(*study, analysis.overall);
  add_regions(setup, prepared, analysis, report);
  Report regions;
  add_regions(setup, prepared, analysis, regions);
  return {schemes, study, analysis.overall, std::move(report), std::move(regions.notes)};
}

}  // namespace dtcrit
