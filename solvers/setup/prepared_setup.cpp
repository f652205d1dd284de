#include "solvers/setup/prepared_setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "lib/model/load.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/precompile.hpp"
#include "solvers/setup/cell_changes.hpp"
#include "solvers/setup/electrodes.hpp"
#include "solvers/setup/layout.hpp"
#include "solvers/setup/model_access.hpp"
#include "solvers/setup/sites.hpp"

namespace dtcrit {

namespace {

constexpr double room_for_a_wave = 24;  // widths of the front

void require_complete(const Setup& setup) {
  const Settings& settings = setup.settings;
  std::vector<InputError> lacks;
  if (!setup.missing_mesh.empty() && settings.mesh.empty() && !settings.dx && settings.tissue != Tissue::Cell)
    lacks.emplace_back(Location{setup.file},
                       setup.missing_mesh + "; give its spacing with --dx, as in --dx 250um, or the mesh with --mesh");
  std::set<std::string> asked;
  for (const CellRegion& region : setup.cells) {
    if (region.source.empty() && asked.insert(region.model).second)
      lacks.emplace_back(
          Location{setup.file},
          fmt::format("the cell model {0} is not built in; give its file with --model {0}=FILE", region.model));
  }
  if (!lacks.empty()) throw InputErrors(lacks);
}

std::string describe(const Electrode& electrode) {
  return fmt::format(
      "{}: {:g} mV/ms for {:g} ms at {:g} ms{}", electrode.name, electrode.amplitude, electrode.duration,
      electrode.start,
      electrode.beats > 1 ? fmt::format(", {} times every {:g} ms", electrode.beats, electrode.period) : "");
}

class Preparation {
 public:
  Preparation(const Setup& setup, std::span<const Scheme> schemes)
      : setup_(setup),
        settings_(setup.settings),
        electrodes_(setup.electrodes),
        has_explicit_diffusion_(std::ranges::any_of(schemes, &Scheme::explicit_diffusion)) {}

  PreparedSetup run() && {
    cover_a_whole_beat();
    lay_out_tissue();
    place_electrodes();
    state_assumptions();
    settings_.model.potential_first = layout_.zones.size() > 1;
    PreparedSetup prepared{std::vector<RegionStudy>(layout_.zones.size()), layout_.junctions};
    parallel_jobs(layout_.zones.size(), settings_.thread_count(), [&](std::size_t k) {
      Study study = study_of(cell_of(layout_.zones[k]), domain_of(k), layout_.zones.size() == 1);
      study.is_region = layout_.zones.size() > 1;
      prepared.regions[k] = {layout_.zones[k].name, setup_.cells[layout_.zones[k].cells].model,
                             std::make_shared<Study>(std::move(study))};
    });
    if (prepared.regions.size() == 1)
      prepared.whole = prepared.regions[0].study;
    else if (layout_.mesh)
      prepared.whole = std::make_shared<Study>(whole_tissue(prepared.regions));
    if (prepared.regions.size() > 1 && prepared.whole) {
      const std::vector<std::string>& notes = prepared.whole->settings.notes;
      prepared.warnings.assign(notes.begin() + std::ssize(settings_.notes), notes.end());
    }
    prepared.setup = std::make_shared<Setup>(setup_);
    return prepared;
  }

 private:
  void cover_a_whole_beat() {
    if (!settings_.end_time || settings_.end_time != setup_.provisional_end_time) return;
    settings_.assumptions.push_back(
        fmt::format("the file's end time, {:g} ms, gives way to that of one whole beat", *settings_.end_time));
    settings_.end_time.reset();
  }

  [[nodiscard]] bool is_cable() const {
    return settings_.mesh.empty() && setup_.missing_mesh.empty() && settings_.tissue != Tissue::Cell;
  }

  void place_electrodes() {
    if (!is_cable()) return locate_electrodes(electrodes_, layout_.mesh ? &*layout_.mesh : nullptr, settings_);
    for (Electrode& electrode : electrodes_) electrode.nodes.clear();
    const Domain cable = domain_of(0);
    const Mesh line = load_mesh(fmt::format("line:{}", cable.length), std::nullopt, cable.space->spacing());
    locate_electrodes(electrodes_, &line, settings_);
  }

  void lay_out_tissue() {
    const auto is_placed = [](const auto& item) { return item.claim.place.has_value(); };
    const bool has_regions = setup_.cells.size() > 1 || setup_.conduction.size() > 1;
    const bool needs_places =
        std::ranges::any_of(setup_.conduction, is_placed) ||
        (has_regions && std::ranges::any_of(electrodes_, [](const Electrode& own) { return own.place.has_value(); }));
    if (is_cable() && needs_places) {
      settings_.read("length");
      settings_.mesh = fmt::format("line:{}", std::exchange(settings_.length, std::nullopt).value_or(1));
      settings_.mass = settings_.mass.value_or(Mass::Lumped);
    }
    const Diffusivity usual = settings_.tissue == Tissue::Cell ? Diffusivity{1, 1} : diffusivity_of(settings_);
    layout_ = settings_.mesh.empty() ? lay_out(setup_, usual) : lay_out(setup_, mesh_of(settings_), usual);
    if (!layout_.mesh) return;
    settings_.read("mass");
    note_missing_fibres(*layout_.mesh);
    std::ranges::move(std::exchange(layout_.mesh->warnings, {}), std::back_inserter(settings_.notes));
  }

  void state_assumptions() {
    std::vector<std::string> said = layout_.assumptions;
    for (const Question& question : layout_.questions) settings_.ask(question);
    const bool lacks_mesh = !layout_.mesh && !setup_.missing_mesh.empty() && settings_.tissue != Tissue::Cell;
    if (lacks_mesh && has_explicit_diffusion_)
      settings_.ask({"a regular slab stands for the mesh, whose smallest element may allow explicit diffusion far less",
                     {},
                     "--mesh FILE"});
    else if (lacks_mesh)
      said.emplace_back(
          "a regular strand stands for the mesh, so its own worst elements are not covered; --mesh covers them");
    for (const CellRegion& region : setup_.cells) {
      const std::string text =
          fmt::format("{} stands for {}; the simulator's own version may differ", region.source, region.model);
      if (!region.source.ends_with(region.model) && std::ranges::count(said, text) == 0) said.push_back(text);
    }
    for (const Electrode& electrode : electrodes_) said.push_back("from the file, " + describe(electrode));
    if (electrodes_.empty() && !settings_.gives_amplitude())
      said.emplace_back("the file has no current stimulus, so the usual ones are tried");
    settings_.assumptions.insert(settings_.assumptions.end(), said.begin(), said.end());
  }

  [[nodiscard]] Cell cell_of(const Zone& zone) const {
    const CellRegion& region = setup_.cells[zone.cells];
    ModelSource source = region.loaded ? *region.loaded : *source_of(region.source, settings_);
    apply_changes(region.builtin_changes, source);
    apply_changes(region.changes, source);
    return Cell(build_model(source, settings_.read_model_options()));
  }

  [[nodiscard]] Domain domain_of(std::size_t zone) const {
    const Diffusivity diffusivity = layout_.zones[zone].diffusivity;
    if (layout_.zones[zone].is_lesion) {
      Domain alone = cell_domain();
      alone.diffusivity = diffusivity;
      return alone;
    }
    if (layout_.mesh) {
      Mesh own = layout_.mesh->with_elements(
          [&](auto, std::size_t element) { return std::cmp_equal(layout_.mesh->tag(element), zone); });
      own.is_regular = layout_.mesh->is_regular;
      drop_unused_nodes(own);
      Domain domain = mesh_domain(std::move(own), diffusivity, settings_.mass.value_or(Mass::Consistent));
      // However small a region is, a wave that has formed elsewhere can run through it.
      if (layout_.zones.size() > 1) domain.length = std::max(domain.length, room_for_a_wave * domain.front_width());
      return domain;
    }
    Settings own = settings_;
    own.conductivity.clear();
    own.diffusion = {diffusivity.along, diffusivity.across};
    own.mass = own.mass.value_or(Mass::Lumped);
    const bool needs_slab = has_explicit_diffusion_ && !setup_.missing_mesh.empty();
    if (!own.tissue && (needs_slab || diffusivity.along != diffusivity.across)) {
      own.read("length");
      const double dx = own.dx.value_or(default_dx);
      const double length = dx * std::max(24.0, std::round(std::exchange(own.length, std::nullopt).value_or(1) / dx));
      own.mesh = needs_slab ? fmt::format("box:{0}x{1}x{1}", length, 6 * dx) : fmt::format("line:{}", length);
    } else {
      own.diffusion.pop_back();
    }
    return make_domain(own);
  }

  /// A strong stimulus on a few nodes may be harmless in the simulator, where neighbours draw its current away, and
  /// still be more than the model can take on the cable that stands for them.
  [[nodiscard]] Study study_of(const Cell& cell, const Domain& domain, bool is_whole) const {
    Settings settings = settings_;
    if (is_whole)
      note_pieces(domain, settings);
    else if (layout_.mesh)
      settings.probes.clear();  // they may lie in another region
    try {
      return prepare_study(cell, with_electrodes(settings, electrodes_, domain), domain);
    } catch (const SolverError& error) {
      const bool is_solved_as_given = domain.space->dimension() < 2 && setup_.missing_mesh.empty();
      if (electrodes_.empty() || settings.gives_amplitude() || is_solved_as_given) throw;
      settings.ask({fmt::format("the file's stimulus was not run, and the usual ones stand for it. On the cable that "
                                "stands for its place: {}",
                                error.what()),
                    {"stimulus-amplitude", "stimulus-current"},
                    "--stimulus-amplitude MV_PER_MS, for a weaker one that acts as it does"});
      return prepare_study(cell, settings, domain);
    }
  }

  [[nodiscard]] Study whole_tissue(const std::vector<RegionStudy>& regions) const {
    Diffusivity extremes{0, HUGE_VAL};
    for (const Zone& zone : layout_.zones) {
      if (!zone.is_lesion)
        extremes = {std::max(extremes.along, zone.diffusivity.along),
                    std::min(extremes.across, zone.diffusivity.across)};
    }
    Study whole = study_of(regions[0].study->cell,
                           mesh_domain(*layout_.mesh, extremes, settings_.mass.value_or(Mass::Consistent)), true);
    for (std::size_t k = 0; k < regions.size(); ++k) {
      whole.parts.push_back({regions[k].name, regions[k].study, k == 0 ? 0 : layout_.ends[k - 1], layout_.ends[k]});
      whole.settings.assumptions.push_back(fmt::format("the region '{}' runs {} on {} nodes", regions[k].name,
                                                       regions[k].model, whole.parts[k].end - whole.parts[k].begin));
      whole.trajectory.ranges[0] = whole.trajectory.ranges[0].joined(regions[k].study->trajectory.ranges[0]);
    }
    std::erase_if(whole.parts, [](const TissuePart& part) { return part.begin == part.end; });
    return whole;
  }

  const Setup& setup_;
  Settings settings_;
  std::vector<Electrode> electrodes_;
  bool has_explicit_diffusion_;
  Layout layout_;
};

}  // namespace

PreparedSetup as_setup(std::shared_ptr<const Study> study) {
  PreparedSetup prepared{{{"tissue", study->model().name, study}}, {}, study};
  if (!study->source) return prepared;
  Settings settings = study->settings;
  const std::vector<std::string> swept = std::exchange(settings.model.free_parameters, {});
  const std::vector<double> inputs = study->cell.inputs(study->start);
  for (std::size_t k = 0; k < swept.size(); ++k)
    settings.model.values.emplace_back(swept[k], inputs[study->model().parameter_input(k)]);
  prepared.setup = std::make_shared<Setup>(bare_setup(study->source, std::move(settings)));
  return prepared;
}

PreparedSetup prepare_setup(const Setup& setup, std::span<const Scheme> schemes) {
  if (setup.file.empty() && setup.cells.size() == 1 && setup.cells[0].changes.empty() &&
      setup.cells[0].builtin_changes.empty() && setup.electrodes.empty() && setup.conduction.size() == 1 &&
      !setup.conduction[0].diffusivity) {
    const CellRegion& only = setup.cells[0];
    return as_setup(std::make_shared<Study>(prepare_study_for(
        *(only.loaded ? only.loaded : source_of(only.source, setup.settings)), setup.settings, schemes)));
  }
  if (!setup.fault.empty() && !setup.settings.simulator.empty()) throw SolverError(setup.fault);
  require_complete(setup);
  if (setup.cells.empty() || setup.conduction.empty()) throw InputError({setup.file}, "has no region");
  if (setup.settings.paper_preset) throw InputError("--preset does not apply to a set-up file");
  return Preparation(setup, schemes).run();
}

}  // namespace dtcrit
