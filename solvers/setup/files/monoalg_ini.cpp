#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "lib/support/text.hpp"
#include "solvers/setup/cell_changes.hpp"
#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/files/monoalg_extra_data.hpp"
#include "solvers/setup/files/readers.hpp"
#include "solvers/setup/files/simulator_reader.hpp"
#include "solvers/setup/monoalg_libraries.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {

namespace {

/// Keys of output, of hardware and of linear solvers, and the sections that only refine an adaptive grid.
constexpr std::string_view harmless_ini_keys =
    "save_result.* save_state.* linear_system_solver.* calc_ecg.* alg.* main.num_threads main.gpu_id "
    "main.abort_on_no_activity "
    "main.only_abort_after_dt main.quiet main.vm_threshold main.start_adapting_at ode_solver.use_gpu ode_solver.gpu_id "
    "domain.name domain.library_file domain.maximum_discretization domain.number_of_points domain.num_volumes "
    "domain.num_extra_fields "
    "assembly_matrix.library_file extra_data.library_file update_monodomain.library_file";

/// `notes` gets what MonoAlg3D's own parser would read otherwise.
KeyValues read_sections(const std::string& text, const std::string& file, std::vector<std::string>& notes) {
  KeyValues values(file, KeyValues::Numbers::Expressions);
  std::string section;
  bool has_key = false;
  for (std::size_t at = 0, number = 1; at < text.size(); ++number) {
    const std::string_view whole_line = std::string_view(text).substr(at, text.find('\n', at) - at);
    at += whole_line.size() + 1;
    const std::string line(trim(whole_line.substr(0, whole_line.find(';'))));
    if (line.empty() || line.starts_with('#') || line.starts_with("//")) continue;
    const Location where{file, number};
    if (has_key && trim(whole_line.substr(0, 1)).empty())
      notes.push_back(where.text() +
                      ": MonoAlg3D takes an indented line for a new value of the key before it. It is read here as a "
                      "line of its own");
    if (line.starts_with('[') && line.find(']') != std::string::npos) {
      section = trim(line.substr(1, line.find(']') - 1));
      has_key = false;
      continue;
    }
    const std::size_t equals = line.find_first_of("=:");
    if (equals == std::string::npos || section.empty())
      throw InputError(where, fmt::format("'{}' is neither a [section] nor a KEY=VALUE in one", line.substr(0, 60)));
    std::string value(trim(line.substr(equals + 1)));
    if (const std::size_t hash = value.find('#');
        hash != std::string::npos && hash > 0 && trim(value.substr(hash - 1, 1)).empty()) {
      value = std::string(trim(value.substr(0, hash)));
      notes.push_back(where.text() +
                      ": what follows # is read as a comment. MonoAlg3D itself takes it for a part of the value, and "
                      "stops if that is a number; write ; instead");
    }
    values.assign(fmt::format("{}.{}", section, trim(line.substr(0, equals))), std::move(value), number);
    has_key = true;
  }
  return values;
}

class MonoAlgReader : SimulatorReader {
 public:
  MonoAlgReader(KeyValues values, std::vector<std::string> notes, const std::string& file)
      : SimulatorReader(std::move(values), file) {
    setup_.settings.notes = std::move(notes);
  }

  Setup read() && {
    read_model();
    read_steps();
    read_domain();
    read_conduction();
    read_extra_data();
    for (const std::string& key : values_.keys_starting("stim")) {
      const std::string section = key.substr(0, key.find('.'));
      if (setup_.electrodes.empty() || setup_.electrodes.back().name != section) read_stimulus(section);
    }
    ask_for_what_is_left_out();
    if (const auto unread = values_.unread(harmless_ini_keys)) setup_.settings.notes.push_back(*unread);
    return std::move(setup_);
  }

 private:
  bool is_on(const std::string& key) {
    const std::string value = values_.text(key, "false");
    if (value == "true" || value == "yes" || value == "1") return true;
    if (std::ranges::count(words("false no 0"), lower_case(value)) == 0)
      note(key, fmt::format("is '{}', which MonoAlg3D reads as false: only true, yes and 1 are true", value));
    return false;
  }
  double length(const std::string& key, std::optional<double> otherwise = std::nullopt) {
    return micrometre * values_.positive("domain." + key, otherwise);
  }

  void read_extra_data() {
    const std::string key = "extra_data.main_function";
    if (!values_.has(key)) return;
    const std::string model = setup_.cells[0].model;
    if (std::vector<CellRegion> regions = regions_of_extra_data(values_, setup_.cells[0]); !regions.empty())
      setup_.cells = std::move(regions);
    else
      ask_for_cells(key, fmt::format("changes the cells with {}, which is not followed", values_.text(key)), model);
    for (const std::string& own : values_.keys_starting("extra_data.")) {
      if (own.ends_with("_Multiplier") && !values_.was_read(own) && values_.number(own) != 1)
        ask_for_cells(own, "is not followed", model);
    }
  }

  void ask_for_what_is_left_out() {
    ask_if_given("purkinje.* purkinje_ode_solver.* purkinje_linear_system_solver.* purkinje_extra_data.*",
                 "belongs to a Purkinje network, which was not run");
    ask_if_given("restore_state.*", "starts from a stored state, which was not read");
    if (const std::vector<std::string> keys = values_.keys_starting("modify_current_domain"); !keys.empty())
      ask_if_given(keys[0], "changes the tissue during the run, which is not followed");
    if (const std::string key = "update_monodomain.main_function";
        values_.text(key, "update_monodomain_default") != "update_monodomain_default")
      ask_if_given(key, "solves another equation than the monodomain one, which was run");
    if (!is_on("main.use_adaptivity")) return;
    const double finest = setup_.settings.dx.value_or(0);
    const double coarsest = micrometre * values_.at_least_zero("domain.maximum_discretization", 0);
    if (finest == 0 || coarsest <= finest)
      return note("main.use_adaptivity", "changes the grid as it runs; a uniform grid is checked");
    ask("main.use_adaptivity",
        {"changes the grid as it runs, and uniform grids stand for it",
         {"dx", "mesh"},
         "--dx CM",
         {{"the grid is at its coarsest", [coarsest](Problem& problem) { problem.setup.settings.dx = coarsest; }}},
         true});
  }

  void read_model() {
    const std::string key = "ode_solver.library_file";
    std::string name = std::filesystem::path(values_.text(key)).stem().string();
    if (name.starts_with("lib")) name.erase(0, 3);
    if (name.empty()) values_.fail(key, "is missing, so there is no cell model");
    library_ = find_monoalg_library(name);
    setup_.cells.push_back({"tissue", name, library_ != nullptr ? std::string(library_->builtin) : ""});
    for (const std::string& word : words(library_ != nullptr ? library_->changes : "")) {
      if (const auto change = parse_change(word)) setup_.cells[0].builtin_changes.push_back(*change);
    }
    setup_.settings.simulator = "monoalg3d";
    // A likeness of names says nothing of a library's step.
    setup_.settings.model_name = library_ != nullptr ? name : "another library";
    if (library_ != nullptr) setup_.settings.simulator_model = name;
  }

  void read_steps() {
    Settings& settings = setup_.settings;
    const double diffusion_step = values_.positive("main.dt_pde", 0.02);
    settings.end_time = values_.positive("main.simulation_time", 10);
    if (is_on("ode_solver.adaptive"))
      read_adaptive_steps(diffusion_step);
    else
      read_fixed_steps(diffusion_step, values_.positive("ode_solver.dt", 0.01));
  }

  /// MonoAlg3D truncates the ratio of the two steps. A longer cell step moves the clock, and leaves diffusion's alone.
  void read_fixed_steps(double diffusion_step, double cell_step) {
    Settings& settings = setup_.settings;
    const double clock_step = std::max(diffusion_step, cell_step);
    const double substeps = std::floor(clock_step / cell_step);
    if (substeps > 1e6) values_.fail("ode_solver.dt", "gives more than a million substeps");
    settings.dt = clock_step;
    settings.substeps = static_cast<std::size_t>(substeps);
    settings.cell_share = share_of(substeps * cell_step, clock_step);
    settings.diffusion_share = share_of(diffusion_step, clock_step);
  }

  static double share_of(double part, double whole) { return std::abs(part / whole - 1) < 1e-9 ? 1 : part / whole; }

  void read_adaptive_steps(double diffusion_step) {
    using Adaptive = MonoAlgLibrary::Adaptive;
    constexpr double most_substeps = 10'000;
    const std::string key = "ode_solver.adaptive";
    Settings& settings = setup_.settings;
    const double given = values_.at_least_zero("ode_solver.dt", 0.01);
    const double shortest = is_on("ode_solver.auto_dt") || given == 0 ? 1e-10 : given;
    const ErrorControl control{values_.positive("ode_solver.abstol", 1e-5),
                               values_.positive("ode_solver.reltol", 1e-5)};
    const auto substeps = static_cast<std::size_t>(std::clamp(diffusion_step / shortest + 1e-9, 1.0, most_substeps));
    settings.dt = diffusion_step;
    const auto adapt = [=](Settings& own) {
      own.substeps = substeps;
      own.adaptive_substeps = control;
    };
    if (library_ == nullptr) {
      adapt(settings);
      return ask(
          key,
          {"is ignored by most of MonoAlg3D's libraries, and this one is not known; adaptive forward Euler was run",
           {"scheme"},
           "--scheme NAME"});
    }
    switch (library_->adaptive) {
      case Adaptive::Euler: return adapt(settings);
      case Adaptive::Ignored:
        settings.cell_share = share_of(shortest, diffusion_step);
        return note(key, "is ignored by this library, which then takes one step of dt in each dt_pde");
      case Adaptive::RushLarsen:
        return ask(key, {"lets Rush-Larsen's step vary, from dt_pde down, under an error control that dtcrit lacks",
                         {"scheme"},
                         "--scheme NAME",
                         {{"the cells are solved accurately",
                           [](Problem& problem) {
                             problem.setup.settings.simulator_scheme = "godunov-cvode-be";
                             choose_schemes_again(problem);
                           }}},
                         true});
      case Adaptive::Broken:
        setup_.fault = fmt::format(
            "{}: no step is safe: with adaptive = true this library takes its gates' new values for their slopes, and "
            "gives NaN; set it to false",
            values_.where(key).text());
    }
  }

  /// Empty unless the grid is a cable, a sheet or a block.
  std::vector<double> sides_of(const std::string& function, double thickness) {
    const auto is_one_of = [&](std::string_view shapes) {
      return std::ranges::any_of(words(shapes),
                                 [&](const std::string& shape) { return function == "initialize_grid_with_" + shape; });
    };
    if (is_one_of("benchmark_mesh"))
      return {length("side_length_x", 20'000), length("side_length_y", 7000), length("side_length_z", 3000)};
    if (is_one_of("cable_mesh")) return {length("cable_length")};
    if (is_one_of("cuboid_mesh cuboid_and_sphere_fibrotic_mesh"))
      return {length("side_length_x"), length("side_length_y"), length("side_length_z")};
    if (is_one_of("square_mesh plain_fibrotic_mesh plain_and_sphere_fibrotic_mesh "
                  "plain_and_sphere_fibrotic_mesh_without_inactivating square_mesh_and_fibrotic_region"))
      return {length("side_length"), length("side_length"), thickness * values_.positive("domain.num_layers", 1)};
    return {};
  }

  void read_domain() {
    Settings& settings = setup_.settings;
    const std::string function = values_.text("domain.main_function");
    if (function == "initialize_grid_with_rabbit_mesh") settings.dx = 250 * micrometre;
    if (values_.has("domain.original_discretization")) settings.dx = length("original_discretization");
    if (values_.has("domain.start_discretization")) settings.dx = length("start_discretization");
    double thickness = settings.dx.value_or(0);
    if (values_.has("domain.start_dx")) {
      const double dx = values_.positive("domain.start_dx");
      const std::array spacings{micrometre * dx, length("start_dy", dx), length("start_dz", dx)};
      settings.dx = std::ranges::min(spacings);
      thickness = spacings[2];
      if (settings.dx != std::ranges::max(spacings))
        note("domain.start_dx", "differs between the axes; the smallest is used on all");
    }
    if (values_.has("domain.mesh_file")) {
      find_mesh(values_.text("domain.mesh_file"));
      if (!settings.mesh.empty()) settings.dx.reset();
      return;
    }
    std::vector<double> sides = settings.dx ? sides_of(function, thickness) : std::vector<double>{};
    if (sides.empty()) {
      setup_.missing_mesh = fmt::format("makes its grid with '{}', which dtcrit cannot follow", function);
      return;
    }
    while (sides.size() > 1 && sides.back() < 1.5 * *settings.dx) sides.pop_back();
    dimension_ = sides.size();
    use_grid(sides);
    values_.take("domain.seed");
    if (const double share = values_.at_least_zero("domain.phi", 0); share > 0)
      assume(fmt::format("the cells that fibrosis takes out at random (phi = {:g}) are kept, so a wave meets none of "
                         "its obstacles",
                         share),
             "mesh");
  }

  void read_fibre() {
    const std::string key = "assembly_matrix.f";
    std::string text = values_.text(key);
    std::erase_if(text, [](char c) { return c == '[' || c == ']'; });
    Settings parsed;
    try {
      if (values_.has(key)) parsed.set("fibre", replace_all(text, ",", ":"));
    } catch (const InputError&) {
      values_.fail(key, "must be a vector, such as [1,0,0]");
    }
    if (setup_.missing_mesh.empty()) setup_.settings.fibre = parsed.fibre;
    if (!values_.take("assembly_matrix.fibers_file assembly_matrix.fibers_in_mesh").empty())
      assume("the set-up's own fibres are not read; straight ones stand for them", "mesh fibre");
  }

  void read_conduction() {
    Settings& settings = setup_.settings;
    const double beta = values_.positive("main.beta", 0.14);
    settings.surface_to_volume = beta / micrometre;
    settings.capacitance = values_.positive("main.cm", 1);
    const std::string key = "assembly_matrix.main_function";
    const std::string function = values_.text(key);
    const bool has_factor = function == "homogeneous_sigma_with_a_factor_assembly_matrix";
    const double per_sigma =
        (has_factor ? values_.positive("assembly_matrix.sigma_factor") : 1) / (beta * settings.capacitance);
    const auto diffusivity = [&](char axis) {
      return per_sigma * values_.positive(std::string("assembly_matrix.sigma_") + axis);
    };
    if (!has_factor && function != "homogeneous_sigma_assembly_matrix" &&
        function != "anisotropic_sigma_assembly_matrix")
      ask(key, {fmt::format("is {}, which is not followed: one conductivity was run everywhere", function),
                {"diffusion", "conductivity"},
                "--diffusion D[,D]"});
    if (const std::string start = "assembly_matrix.init_function";
        values_.text(start, "set_initial_conditions_fvm") != "set_initial_conditions_fvm")
      note(start, "is not followed: all cells start in their model's initial state");
    ConductionRegion& region = setup_.conduction.emplace_back(ConductionRegion{"tissue", std::nullopt, {}, true});
    if (values_.has("assembly_matrix.sigma_l")) {
      region.diffusivity = OrthotropicDiffusivity{{diffusivity('l'), std::min(diffusivity('t'), diffusivity('n'))}};
      if (diffusivity('t') != diffusivity('n'))
        note("assembly_matrix.sigma_t", "and sigma_n differ; the smaller is used for both");
      return read_fibre();
    }
    std::vector<double> axes{diffusivity('x'), diffusivity('y'), diffusivity('z')};
    axes.resize(dimension_);
    region.diffusivity = along_axes("assembly_matrix.sigma_x", axes);
  }

  std::optional<Region> place_of(const std::string& prefix) {
    const std::string function = values_.text(prefix + "main_function");
    Point low{-everywhere, -everywhere, -everywhere};
    Point high{everywhere, everywhere, everywhere};
    const auto position = [&](const std::string& key) { return micrometre * values_.number(prefix + key); };
    if (function == "set_benchmark_spatial_stim") return Region::box({}, {0.15, 0.15, 0.15});
    const std::size_t bounded_axes = function == "stim_x_y_limits" ? 2 : function == "stim_x_y_z_limits" ? 3 : 0;
    for (std::size_t axis = 0; axis < bounded_axes; ++axis) {
      low[axis] = position(std::string("min_") + "xyz"[axis]);
      high[axis] = position(std::string("max_") + "xyz"[axis]);
    }
    if (function == "stim_sphere" || function == "stim_if_inside_circle_than")
      return Region{
          true, {position("center_x"), position("center_y"), position("center_z")}, {position("radius"), 0, 0}};
    bool is_known = bounded_axes > 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      const bool is_below = function == "stim_if_" + name + "_less_than";
      if (!is_below && function != "stim_if_" + name + (axis == 0 ? "_greater_equal_than" : "_greater_or_equal_than"))
        continue;
      (is_below ? high : low)[axis] = position(name + "_limit");
      is_known = true;
    }
    return is_known ? std::optional(Region::box(low, high)) : std::nullopt;
  }

  void read_stimulus(const std::string& section) {
    const std::string prefix = section + ".";
    const double current = values_.number(prefix + "current");
    if (library_ == nullptr)
      assume(fmt::format("the current of {} is taken to be in pA/pF, and to depolarise", section));
    Electrode electrode{section, library_ != nullptr ? library_->current_unit * current : std::abs(current),
                        values_.at_least_zero(prefix + "start"), values_.positive(prefix + "duration")};
    electrode.period = values_.at_least_zero(prefix + "period", 0);
    electrode.beats = beats_until(electrode, *setup_.settings.end_time);
    electrode.place = place_of(prefix);
    values_.text(prefix + "library_file");
    setup_.electrodes.push_back(std::move(electrode));
  }

  std::size_t dimension_ = 3;
  const MonoAlgLibrary* library_ = nullptr;
};

}  // namespace

Setup parse_monoalg_setup(const std::string& text, const std::string& file) {
  std::vector<std::string> notes;
  KeyValues values = read_sections(text, file, notes);
  return MonoAlgReader(std::move(values), std::move(notes), file).read();
}

}  // namespace dtcrit
