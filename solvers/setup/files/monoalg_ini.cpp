#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "lib/support/text.hpp"
#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/files/readers.hpp"
#include "solvers/setup/files/simulator_reader.hpp"
#include "solvers/setup/monoalg_libraries.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {

namespace {

constexpr double everywhere = 1e3;  // cm

/// Keys of output, of hardware and of linear solvers.
constexpr std::string_view harmless_ini_keys =
    "save_ linear_system_solver. update_monodomain. calc_ecg. alg. main.num_threads main.abort_on_no_activity "
    "main.quiet main.vm_threshold main.start_adapting_at main.calc_activation_time main.print_conductivity "
    "ode_solver.use_gpu ode_solver.gpu_id domain.name domain.library_file domain.maximum_discretization "
    "assembly_matrix.library_file assembly_matrix.init_function extra_data.library_file";

KeyValues read_sections(const std::string& text, const std::string& file) {
  KeyValues values(file);
  std::string section;
  std::size_t number = 0;
  for (const std::string& whole_line : split(text, '\n')) {
    ++number;
    const std::string line(trim(whole_line.substr(0, whole_line.find(';'))));
    if (line.empty() || line.starts_with('#') || line.starts_with("//")) continue;
    const std::size_t equals = line.find('=');
    if (line.starts_with('[') && line.ends_with(']'))
      section = trim(line.substr(1, line.size() - 2));
    else if (equals == std::string::npos || section.empty())
      throw InputError({file, number},
                       fmt::format("'{}' is neither a [section] nor a KEY=VALUE in one", line.substr(0, 60)));
    else
      values.assign(fmt::format("{}.{}", section, trim(line.substr(0, equals))),
                    std::string(trim(line.substr(equals + 1))), number);
  }
  return values;
}

class MonoAlgReader : SimulatorReader {
 public:
  MonoAlgReader(const std::string& text, const std::string& file) : SimulatorReader(read_sections(text, file), file) {}

  Setup read() && {
    read_model();
    read_steps();
    read_domain();
    read_conduction();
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

  void ask_for_what_is_left_out() {
    if (const std::string key = "extra_data.main_function"; values_.has(key))
      ask_for_cells(key, fmt::format("changes the cells with {}, which is not followed", values_.text(key)),
                    setup_.cells[0].model);
    if (const std::vector<std::string> keys = values_.keys_starting("purkinje"); !keys.empty())
      ask(keys[0],
          {"belongs to a Purkinje network, which was not run", {}, "--accept-assumptions, for the muscle alone"});
  }

  void read_model() {
    const std::string key = "ode_solver.library_file";
    std::string name = std::filesystem::path(values_.text(key)).stem().string();
    if (name.starts_with("lib")) name.erase(0, 3);
    if (name.empty()) values_.fail(key, "is missing, so there is no cell model");
    library_ = find_monoalg_library(name);
    setup_.cells.push_back({"tissue", name, library_ != nullptr ? std::string(library_->builtin) : ""});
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
    if (is_on("main.use_adaptivity"))
      note("main.use_adaptivity", "coarsens the grid as it runs; a uniform grid is checked");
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

  void read_domain() {
    Settings& settings = setup_.settings;
    const std::string function = values_.text("domain.main_function");
    std::vector<double> sides;
    if (function == "initialize_grid_with_benchmark_mesh") {
      settings.dx = length("start_discretization");
      sides = {2, 0.7, 0.3};
    } else if (values_.has("domain.start_dx")) {
      const double dx = values_.positive("domain.start_dx");
      const std::array spacings{micrometre * dx, length("start_dy", dx), length("start_dz", dx)};
      settings.dx = std::ranges::min(spacings);
      if (settings.dx != std::ranges::max(spacings))
        note("domain.start_dx", "differs between the axes; the smallest is used on all");
      if (function == "initialize_grid_with_cable_mesh") sides = {length("cable_length")};
      if (function == "initialize_grid_with_cuboid_mesh")
        sides = {length("side_length_x"), length("side_length_y"), length("side_length_z")};
      if (function == "initialize_grid_with_square_mesh")
        sides = {length("side_length"), length("side_length"), spacings[2] * values_.positive("domain.num_layers", 1)};
    } else if (values_.has("domain.start_discretization")) {
      settings.dx = length("start_discretization");
    }
    if (sides.empty()) {
      setup_.missing_mesh = fmt::format("makes its grid with '{}', which dtcrit cannot follow", function);
      return;
    }
    while (sides.size() > 1 && sides.back() < 1.5 * *settings.dx) sides.pop_back();
    dimension_ = sides.size();
    settings.mesh =
        fmt::format("{}:{:.12g}", std::array{"line", "rectangle", "box"}[dimension_ - 1], fmt::join(sides, "x"));
  }

  void read_conduction() {
    const double per_sigma = 1 / (values_.positive("main.beta", 0.14) * values_.positive("main.cm", 1));
    const auto diffusivity = [&](char axis) {
      return per_sigma * values_.positive(std::string("assembly_matrix.sigma_") + axis);
    };
    const std::string function = values_.text("assembly_matrix.main_function");
    if (function != "homogeneous_sigma_assembly_matrix")
      note("assembly_matrix.main_function", "is not followed: the tissue is taken to be uniform, with straight fibres");
    if (values_.has("assembly_matrix.sigma_l")) {
      setup_.conduction.push_back(
          {"tissue", OrthotropicDiffusivity{{diffusivity('l'), std::min(diffusivity('t'), diffusivity('n'))}}});
      return;
    }
    std::vector<double> axes{diffusivity('x'), diffusivity('y'), diffusivity('z')};
    axes.resize(dimension_);
    const auto fastest = std::ranges::max_element(axes);
    const double slowest = std::ranges::min(axes);
    if (std::ranges::any_of(axes, [&](double own) { return own != *fastest && own != slowest; }))
      note("assembly_matrix.sigma_x", "and the other two all differ; the smallest is used on both slower axes");
    if (*fastest != slowest && setup_.missing_mesh.empty())
      setup_.settings.fibre.emplace()[static_cast<std::size_t>(fastest - axes.begin())] = 1;
    setup_.conduction.push_back({"tissue", OrthotropicDiffusivity{{*fastest, slowest}}});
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
    if (function == "stim_if_x_less_than")
      high[0] = position("x_limit");
    else if (function == "stim_if_x_greater_equal_than")
      low[0] = position("x_limit");
    else if (bounded_axes == 0)
      return std::nullopt;
    return Region::box(low, high);
  }

  void read_stimulus(const std::string& section) {
    const std::string prefix = section + ".";
    const double current = values_.number(prefix + "current");
    if (library_ == nullptr)
      assume(fmt::format("the current of {} is taken to be in pA/pF, and to depolarise", section));
    Electrode electrode{section, library_ != nullptr ? library_->current_unit * current : std::abs(current),
                        values_.at_least_zero(prefix + "start"), values_.positive(prefix + "duration")};
    electrode.period = values_.at_least_zero(prefix + "period", 0);
    if (electrode.period > 0)
      electrode.beats = static_cast<std::size_t>(
          std::clamp(std::ceil((*setup_.settings.end_time - electrode.start) / electrode.period), 1.0, 1e6));
    electrode.place = place_of(prefix);
    values_.text(prefix + "library_file");
    setup_.electrodes.push_back(std::move(electrode));
  }

  std::size_t dimension_ = 3;
  const MonoAlgLibrary* library_ = nullptr;
};

}  // namespace

Setup parse_monoalg_setup(const std::string& text, const std::string& file) { return MonoAlgReader(text, file).read(); }

}  // namespace dtcrit
