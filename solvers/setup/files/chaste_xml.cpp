#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lib/model/cellml/xml.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/files/simulator_reader.hpp"

namespace dtcrit {

namespace {

/// Keys of output, of linear solvers and of the extracellular space.
constexpr std::string_view harmless_chaste_keys =
    "Simulation.OutputDirectory Simulation.OutputFilenamePrefix Simulation.OutputVariables.* "
    "Simulation.OutputVisualizer "
    "Simulation.OutputVisualizer.* Simulation.OutputUsingOriginalNodeOrdering Simulation.CheckpointSimulation.* "
    "PostProcessing.* "
    "Numerical.TimeSteps.printing Numerical.KSPTolerances.* Numerical.KSPSolver Numerical.KSPPreconditioner "
    "Numerical.MeshPartitioning Physiological.BathConductivity Physiological.Purkinje.*";

/// The schema fixes each element's unit, so any other is a mistake.
void require_usual_unit(const cellml::Element& element, const std::string& unit) {
  constexpr auto units = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"SimulationDuration Duration Delay Period StopTime TimeSteps", "ms"},
      {"Mesh Location", "cm"},
      {"IntracellularConductivities ExtracellularConductivities", "mS/cm"},
      {"SurfaceAreaToVolumeRatio", "1/cm"},
      {"Capacitance", "uF/cm^2"},
      {"Strength", "uA/cm^3 uA/cm^2"},
  });
  for (const auto& [names, usual] : units) {
    if (std::ranges::count(words(names), element.name) > 0 && std::ranges::count(words(usual), unit) == 0)
      throw InputError(element.where,
                       fmt::format("the unit of <{}> must be {}, not '{}'", element.name, words(usual)[0], unit));
  }
}

/// Each text and attribute becomes a key such as "Simulation.Stimuli.Stimulus[0].Duration".
void flatten(const cellml::Element& parent, const std::string& prefix, KeyValues& values) {
  std::map<std::string, std::size_t> seen;
  for (const cellml::Element& element : parent.children) {
    const std::size_t index = seen[element.name]++;
    if (index > most_setup_items)
      throw InputError(element.where,
                       fmt::format("there are more than the limit of {} <{}>", most_setup_items, element.name));
    const bool repeats =
        std::ranges::count(words("Stimulus Region CellHeterogeneity ConductivityHeterogeneity"), element.name) > 0;
    const std::string key = prefix + element.name + (repeats || index > 0 ? fmt::format("[{}]", index) : "");
    const std::string text(trim(join(element.texts, "")));
    if (!text.empty() || (element.children.empty() && element.attributes.empty() && element.name == "Purkinje"))
      values.assign(key, text, element.where.line);
    for (const cellml::Attribute& attribute : element.attributes) {
      if (attribute.name == "unit")
        require_usual_unit(element, attribute.value);
      else
        values.assign(key + "." + attribute.name, std::string(trim(attribute.value)), element.where.line);
    }
    flatten(element, key + ".", values);
  }
}

class ChasteReader : SimulatorReader {
 public:
  ChasteReader(KeyValues values, const std::string& file) : SimulatorReader(std::move(values), file) {}

  Setup read() && {
    if (const auto keys = values_.take("ResumeSimulation.*"); !keys.empty())
      values_.fail(keys[0],
                   "resumes a simulation from an archive, which dtcrit does not read; give the file that began it");
    dimension_ = values_.whole("Simulation.SpaceDimension", 3, 3);
    if (dimension_ == 0) values_.fail("Simulation.SpaceDimension", "must be 1, 2 or 3");
    read_steps();
    read_mesh();
    read_cells();
    read_conduction();
    for (const std::string& prefix : items_of("Simulation.Stimuli.Stimulus")) read_stimulus(prefix);
    ask_for_what_is_left_out();
    if (const auto unread = values_.unread(harmless_chaste_keys)) setup_.settings.notes.push_back(*unread);
    return std::move(setup_);
  }

 private:
  [[nodiscard]] std::vector<std::string> items_of(const std::string& array) const {
    std::vector<std::string> prefixes;
    while (!values_.keys_starting(fmt::format("{}[{}].", array, prefixes.size())).empty())
      prefixes.push_back(fmt::format("{}[{}].", array, prefixes.size()));
    return prefixes;
  }

  void read_steps() {
    Settings& settings = setup_.settings;
    const std::string key = "Numerical.TimeSteps.ode";
    settings.dt = values_.positive("Numerical.TimeSteps.pde", 0.01);
    const double substeps = *settings.dt / values_.positive(key, 0.01);
    if (substeps < 1 - 1e-9 || substeps > 1e4)
      values_.fail(key, "must be from a 10,000th of the step pde up to that step");
    settings.substeps = static_cast<std::size_t>(std::ceil(substeps - 1e-9));
    if (std::abs(substeps - std::round(substeps)) > 1e-9)
      ask(key,
          {"does not divide the step pde, and equal substeps that are shorter were run", {"substeps"}, "--substeps N"});
    if (!values_.has(key)) assume("the file has no <TimeSteps>, so both are Chaste's default, 0.01 ms", "dt");
    if (values_.has("Simulation.SimulationDuration"))
      settings.end_time = values_.positive("Simulation.SimulationDuration");
  }

  void read_mesh() {
    const std::string prefix = "Simulation.Mesh.";
    for (const std::string shape : {"Fibre", "Sheet", "Slab"}) {
      if (values_.keys_starting(prefix + shape + ".").empty()) continue;
      std::vector<double> sides;
      for (std::size_t axis = 0; axis < dimension_; ++axis)
        sides.push_back(values_.positive(prefix + shape + "." + "xyz"[axis]));
      setup_.settings.dx = values_.positive(prefix + shape + ".inter_node_space");
      return use_grid(sides);
    }
    if (!values_.has(prefix + "LoadMesh.name")) {
      setup_.missing_mesh = "names no mesh";
      return;
    }
    find_mesh(values_.text(prefix + "LoadMesh.name"));
    if (!setup_.settings.mesh.empty()) setup_.settings.mesh_unit = 1;
    has_own_fibres_ =
        values_.text(prefix + "LoadMesh.conductivity_media", "NoFibreOrientation") != "NoFibreOrientation";
    if (!has_own_fibres_ && !setup_.settings.mesh.empty()) setup_.settings.fibre = Point{1, 0, 0};
  }

  Point point_of(const std::string& key, double beyond) {
    Point point{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double value =
          values_.number(key + "." + "xyz"[axis], axis < dimension_ ? std::nullopt : std::optional(0.0));
      point[axis] = axis < dimension_ ? value : beyond;
    }
    return point;
  }

  /// Empty for a layer of the wall, or for an ellipsoid that is no ball.
  std::optional<Region> place_of(const std::string& prefix) {
    const std::string cuboid = prefix + "Location.Cuboid.";
    const std::string ellipsoid = prefix + "Location.Ellipsoid.";
    if (!values_.keys_starting(cuboid).empty())
      return Region::box(point_of(cuboid + "LowerCoordinates", -everywhere),
                         point_of(cuboid + "UpperCoordinates", everywhere));
    if (values_.keys_starting(ellipsoid).empty()) return std::nullopt;
    const Point centre = point_of(ellipsoid + "Centre", 0);
    const Point radii = point_of(ellipsoid + "Radii", values_.positive(ellipsoid + "Radii.x"));
    return radii[0] == radii[1] && radii[0] == radii[2] ? std::optional(Region{true, centre, {radii[0], 0, 0}})
                                                        : std::nullopt;
  }

  /// Returns whether the region can be placed.
  bool read_claim(const std::string& prefix, Claim& claim) {
    claim.place = place_of(prefix);
    if (!claim.place) ask_if_given(prefix + "Location.*", "is neither a cuboid nor a ball, so this region was not run");
    return claim.place.has_value();
  }

  CellRegion cells_of(const std::string& prefix, const std::string& name) {
    constexpr std::string_view implicit = "BackwardEuler";
    CellRegion region{name, values_.text(prefix + "Hardcoded", "LuoRudyI"), ""};
    if (const std::string path = values_.text(prefix + "Dynamic.Path"); !path.empty()) {
      values_.text(prefix + "Dynamic.Path.relative_to");
      region.model = std::filesystem::path(path).stem().string();
      for (const std::string& place : places_of(path)) {
        if (std::error_code ignored;
            region.source.empty() && path.ends_with(".cellml") && std::filesystem::is_regular_file(place, ignored))
          region.source = place;
      }
    }
    const bool is_implicit = values_.has(prefix + "Hardcoded") && region.model.ends_with(implicit);
    const std::string equations = region.model.substr(0, region.model.size() - (is_implicit ? implicit.size() : 0));
    if (region.source.empty() && equations == "LuoRudyI") region.source = "luo-rudy-1991";
    if (region.source.empty() && equations == "tenTusscher2006") region.source = "ten-tusscher-2006-epi";
    const std::string simulator = is_implicit ? "chaste-be" : "chaste";
    if (setup_.settings.simulator.empty()) setup_.settings.simulator = simulator;
    if (setup_.settings.simulator != simulator)
      ask(prefix + "Hardcoded", {"has another method than the default cells, whose method was run everywhere",
                                 {"simulator", "scheme"},
                                 "--simulator chaste or chaste-be"});
    return region;
  }

  void read_cells() {
    setup_.cells.push_back(cells_of("Simulation.IonicModels.Default.", "tissue"));
    const std::vector<std::string> regions = items_of("Simulation.IonicModels.Region");
    // In Chaste the first region that holds a node wins, and here the last.
    for (std::size_t k = regions.size(); k-- > 0;) {
      CellRegion region = cells_of(regions[k] + "IonicModel.", fmt::format("region {}", k + 1));
      if (read_claim(regions[k], region.claim)) setup_.cells.push_back(std::move(region));
    }
    if (const auto keys = values_.take("Simulation.CellHeterogeneities.* Physiological.ApplyDrug.*"); !keys.empty())
      ask_for_cells(keys[0], "changes the cells, which is not followed", setup_.cells[0].model);
  }

  OrthotropicDiffusivity diffusivity_of(const std::string& prefix, bool is_bidomain) {
    const Settings& settings = setup_.settings;
    std::vector<double> axes;
    for (const char* axis : {"longi", "trans", "normal"}) {
      const auto conductivity = [&](const std::string& space, double usual) {
        const std::string key = space + "cellularConductivities." + axis;
        return values_.at_least_zero(prefix + key, values_.at_least_zero("Physiological." + key, usual));
      };
      const double inside = conductivity("Intra", 1.75);
      const double outside = conductivity("Extra", 7);
      axes.push_back((is_bidomain && inside > 0 ? inside * outside / (inside + outside) : inside) /
                     (settings.surface_to_volume * settings.capacitance));
    }
    if (has_own_fibres_) return {{axes[0], axes[1]}, axes[2]};
    axes.resize(dimension_);
    return along_axes(prefix + "IntracellularConductivities.longi", axes);
  }

  void read_conduction() {
    setup_.settings.surface_to_volume = values_.positive("Physiological.SurfaceAreaToVolumeRatio", 1400);
    setup_.settings.capacitance = values_.positive("Physiological.Capacitance", 1);
    const std::string domain = values_.text("Simulation.Domain", "Mono");
    if (domain != "Mono" && domain != "Bi" && domain != "BiWithBath")
      values_.fail("Simulation.Domain", "must be Mono, Bi or BiWithBath");
    if (domain != "Mono")
      assume("this bidomain set-up is checked as its equivalent monodomain, with gi ge / (gi + ge) on each axis");
    if (domain == "BiWithBath") setup_.muscle_tags = {0};
    setup_.conduction.push_back({"tissue", diffusivity_of("Physiological.", domain != "Mono"), {}, true});
    const std::optional<Point> fibre = setup_.settings.fibre;
    for (const std::string& prefix : items_of("Physiological.ConductivityHeterogeneities.ConductivityHeterogeneity")) {
      ConductionRegion region{fmt::format("heterogeneity {}", setup_.conduction.size()),
                              diffusivity_of(prefix, domain != "Mono"),
                              {},
                              true};
      if (read_claim(prefix, region.claim)) setup_.conduction.push_back(std::move(region));
    }
    if (fibre) setup_.settings.fibre = fibre;
  }

  void read_stimulus(const std::string& prefix) {
    const Settings& settings = setup_.settings;
    Electrode electrode{fmt::format("stimulus {}", setup_.electrodes.size() + 1),
                        -values_.number(prefix + "Strength") / (settings.surface_to_volume * settings.capacitance),
                        values_.at_least_zero(prefix + "Delay"), values_.positive(prefix + "Duration")};
    electrode.is_per_volume = true;
    electrode.period = values_.at_least_zero(prefix + "Period", 0);
    const double end = settings.end_time.value_or(1000);
    electrode.beats = beats_until(electrode, std::min(end, values_.at_least_zero(prefix + "StopTime", end)));
    electrode.place = place_of(prefix);
    setup_.electrodes.push_back(std::move(electrode));
  }

  void ask_for_what_is_left_out() {
    ask_if_given("Simulation.Purkinje Simulation.Purkinje.*", "adds a Purkinje network, which was not run");
    ask_if_given("Simulation.Electrodes.*", "is a shock from outside the cells, which was not run");
    ask_if_given("Numerical.AdaptivityParameters.*", "changes the mesh as it runs, which is not followed");
    if (const std::string key = "Numerical.UseStateVariableInterpolation"; values_.text(key, "no") != "no")
      ask_if_given(key, "computes the current between the nodes, and dtcrit computes it at them");
  }

  std::size_t dimension_ = 3;
  bool has_own_fibres_ = false;
};

}  // namespace

Setup parse_chaste_setup(const std::string& text, const std::string& file) {
  const cellml::Element root = cellml::parse_xml(text, file);
  if (root.name != "ChasteParameters")
    throw InputError(root.where, fmt::format("holds <{}>, and not <ChasteParameters>", root.name));
  KeyValues values(file);
  flatten(root, "", values);
  return ChasteReader(std::move(values), file).read();
}

}  // namespace dtcrit
