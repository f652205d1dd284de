#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/cell_changes.hpp"
#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/files/readers.hpp"
#include "solvers/setup/files/simulator_reader.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t most_tags = 100'000;

/// Keys of output, of linear solvers and of the extracellular space.
constexpr std::string_view harmless_par_keys =
    "simID ppID spacedt timedt vofile phiefile phieifile gridout_i gridout_e gridout_p dataout_i dataout_e "
    "output_level "
    "lats[].* num_LATs compute_APD actthresh recovery_thresh sentinel_ID t_sentinel t_sentinel_start gvec[].* "
    "num_gvecs "
    "cg_tol_ellip cg_tol_parab cg_norm_ellip cg_norm_parab cg_maxit_ellip cg_maxit_parab cg_precond ellip_solve "
    "ellip_use_pt parab_use_pt ellip_options_file parab_options_file mat_entries_per_row pstrat pstrat_i "
    "pstrat_imbalance "
    "meshformat phie_rec_ptf phie_rec_meth phie_recovery_file dump_ecg_leads num_tsav tsav tsav[] tsav_ext[] "
    "write_statef "
    "chkpt_start chkpt_intv chkpt_stop num_trace trace_node trace_node[] tracedt phys_region[].name gregion[].g_bath "
    "stim[].elec.dump_vtx_file stimulus[].dump_vtx_file stim[].elec.domain";

std::string_view without_comment(std::string_view line) {
  bool is_quoted = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (line[k] == '"') is_quoted = !is_quoted;
    if (line[k] == '#' && !is_quoted) return trim(line.substr(0, k));
  }
  return trim(line);
}

/// `unquoted` gets the keys whose values stand without quotes.
KeyValues read_assignments(const std::string& text, const std::string& file, std::set<std::string>& unquoted) {
  KeyValues values(file);
  std::size_t number = 0;
  for (const std::string& whole_line : split(text, '\n')) {
    ++number;
    const std::string_view line = without_comment(whole_line);
    if (line.empty()) continue;
    const std::size_t end = line.find_first_of("= \t");
    if (end == 0 || end == std::string_view::npos)
      throw InputError({file, number}, fmt::format("'{}' is not of the form KEY = VALUE", line.substr(0, 60)));
    std::string_view value = trim(line.substr(end));
    if (value.starts_with('=')) value = trim(value.substr(1));
    const std::string key(line.substr(0, end));
    values.assign(key, std::string(trim(replace_all(value, "\"", ""))), number);
    unquoted.erase(key);
    if (!value.starts_with('"')) unquoted.insert(key);
  }
  return values;
}

/// "3", or an inclusive range such as "1:9" or "1:2:9".
bool append_tags(const std::string& word, std::vector<int>& tags) {
  std::vector<long> numbers;
  for (const std::string& part : split(word, ':')) {
    const auto number = parse_number(part);
    if (!number || *number != std::floor(*number) || std::abs(*number) > 1e9) return false;
    numbers.push_back(std::lround(*number));
  }
  const long stride = numbers.size() == 3 ? numbers[1] : 1;
  if (numbers.empty() || numbers.size() > 3 || stride <= 0 || numbers.back() < numbers.front()) return false;
  for (long tag = numbers.front(); tag <= numbers.back() && tags.size() <= most_tags; tag += stride)
    tags.push_back(static_cast<int>(tag));
  return tags.size() <= most_tags;
}

Reading reading_with_options(std::string name, Options options) {
  return {std::move(name), [options = std::move(options)](Problem& problem) {
            problem.setup.settings.simulator_scheme.clear();
            for (const auto& [key, text] : options) problem.setup.settings.set(key, text);
            choose_schemes_again(problem);
          }};
}

/// The built-in model for one of openCARP's, by its whole name in any letter case.
void choose_builtin(CellRegion& region) {
  constexpr auto builtins = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"tentusscherpanfilov", "ten-tusscher-2006-epi"},
      {"tt2", "ten-tusscher-2006-epi"},
      {"ohara", "ohara-rudy-2011"},
      {"ord", "ohara-rudy-2011"},
      {"tomek", "tor-ord-2019"},
      {"courtemanche", "courtemanche-1998"},
      {"luorudy91", "luo-rudy-1991"},
      {"drouhardroberge", "drouhard-roberge"},
      {"mitchellschaeffer", "mitchell-schaeffer-scaled"},
      {"mms", "mitchell-schaeffer-modified"},
      {"alievpanfilov", "aliev-panfilov-mv"},
      {"passive", "passive"},
  });
  const auto* found = std::ranges::find(builtins, lower_case(region.model), &decltype(builtins)::value_type::first);
  if (found != builtins.end()) region.source = found->second;
  if (region.source == "drouhard-roberge") region.builtin_changes = {{"membrane.C", 0, 1}};  // as all of openCARP's
}

Reading reading_with_scheme(std::string name, const char* scheme) {
  return {std::move(name), [scheme](Problem& problem) {
            problem.setup.settings.simulator_scheme = scheme;
            problem.setup.settings.theta.reset();
            choose_schemes_again(problem);
          }};
}

class CarpReader : SimulatorReader {
 public:
  CarpReader(KeyValues values, std::set<std::string> unquoted, const std::string& file)
      : SimulatorReader(std::move(values), file), unquoted_(std::move(unquoted)) {}

  Setup read() && {
    read_muscle();
    read_scheme();
    read_mesh();
    read_cells();
    read_conduction();
    read_stimuli();
    read_prepacing();
    ask_for_what_is_left_out();
    if (values_.whole("experiment", 0, 100) != 0) note("experiment", "is not 0, but a simulation in time is checked");
    if (const auto unread = values_.unread(harmless_par_keys)) setup_.settings.notes.push_back(*unread);
    return std::move(setup_);
  }

 private:
  /// A count that is left out is taken from the highest index in use, as it is often given on the command line.
  std::size_t count_of(const std::string& key, const std::string& array, std::size_t fewest) {
    std::size_t used = 0;
    while (used < most_setup_items && !values_.keys_starting(fmt::format("{}[{}]", array, used)).empty()) ++used;
    return std::max(fewest, values_.whole(key, used, most_setup_items));
  }

  void read_scheme() {
    Settings& settings = setup_.settings;
    settings.simulator = "opencarp";
    settings.dt = values_.positive("dt", 5) / 1000;
    if (!values_.has("dt")) assume("dt is not in the file, and is openCARP's default, 5 us", "dt");
    if (values_.has("tend")) settings.end_time = values_.positive("tend");
    settings.mass = values_.whole("mass_lumping", 1, 1) == 1 ? Mass::Lumped : Mass::Consistent;
    const std::size_t solver = values_.whole("parab_solve", 1, 2);
    const double theta = values_.positive("theta", 0.5);
    if (theta > 1) values_.fail("theta", "must be at most 1");
    if (solver == 1 && theta != 0.5) settings.theta = theta;
    if (solver == 0) settings.simulator_scheme = "rl-fe";
    if (solver == 0)
      ask("parab_solve",
          {"= 0 is explicit diffusion, which may be taken with the cells' step, as in rl-fe, or after it",
           {"scheme"},
           "--scheme NAME",
           {reading_with_options("diffusion comes after the cells", {{"theta", "0"}})},
           true});
    if (const std::size_t substeps = values_.whole("ode_fac", 1, 10'000); substeps > 1 && solver == 1)
      ask("ode_fac", {"asks for substeps of the cells, and whether openCARP takes them is not known",
                      {"substeps", "scheme"},
                      "--substeps N",
                      {reading_with_options("it takes them", {{"substeps", std::to_string(substeps)}})},
                      true});
    const auto ask_for_scheme = [&](const char* key, std::string text, Reading other) {
      ask(key, {std::move(text), {"scheme"}, "--scheme NAME", {std::move(other)}});
    };
    if (solver == 2)
      ask_for_scheme("parab_solve", "= 2 is a scheme that dtcrit lacks; Crank-Nicolson stands for it",
                     reading_with_scheme("diffusion is backward Euler", "godunov-rl-be"));
    if (values_.whole("operator_splitting", 1, 1) == 0)
      ask_for_scheme("operator_splitting", "= 0 is a scheme that dtcrit lacks; the split one stands for it",
                     reading_with_scheme("the cells and diffusion take one step together", "rl-fbe"));
  }

  void read_muscle() {
    constexpr std::size_t intracellular = 0;
    constexpr std::size_t cell_by_cell = 6;
    std::vector<std::string> signs = values_.take("imp_region_emi[].*");
    for (std::size_t k = 0, count = count_of("num_phys_regions", "phys_region", 0); k < count; ++k) {
      const std::string prefix = fmt::format("phys_region[{}].", k);
      const std::size_t physics = values_.whole(prefix + "ptype", intracellular, 100);
      const std::vector<int> tags = claim_of(prefix).tags;
      if (physics == intracellular) setup_.muscle_tags.insert(setup_.muscle_tags.end(), tags.begin(), tags.end());
      if (physics == cell_by_cell) signs.push_back(prefix + "ptype");
    }
    if (!signs.empty())
      values_.fail(signs[0],
                   "belongs to a cell-by-cell (EMI) set-up, which dtcrit does not cover; check its cell model alone, "
                   "with --tissue cell");
    setup_.bath_lacks_fibres = setup_.muscle_tags.empty();
  }

  void read_mesh() {
    const std::string name = values_.text("meshname");
    if (name.empty()) {
      setup_.missing_mesh = "names no mesh";
      std::error_code ignored;
      for (const auto& entry : std::filesystem::directory_iterator(path_beside(setup_.file, "."), ignored)) {
        if (entry.path().extension() == ".pts")
          setup_.missing_mesh =
              fmt::format("names no mesh (though {} lies beside it)", entry.path().filename().string());
      }
      return;
    }
    find_mesh(name);
  }

  Claim claim_of(const std::string& prefix) {
    Claim claim;
    for (const std::string& key : values_.keys_starting(prefix + "ID")) {
      for (const std::string& word : words(replace_all(values_.text(key), ",", " "))) {
        if (!append_tags(word, claim.tags))
          values_.fail(key, fmt::format("has '{}', which is no tag or range of tags", word));
      }
    }
    if (values_.whole(prefix + "num_IDs", claim.tags.size(), most_tags) != claim.tags.size())
      note(prefix + "num_IDs", fmt::format("differs from the {} tag(s) given, which are all used", claim.tags.size()));
    return claim;
  }

  void follow_changes(const std::string& key, const std::vector<std::string>& items, CellRegion& region) {
    for (const std::string& item : items) {
      if (item.starts_with("flags=")) {
        const std::string flag = item.substr(item.find('=') + 1);
        const std::string type = flag == "MCELL" ? "mid" : flag == "ENDO" || flag == "EPI" ? lower_case(flag) : "";
        if (type.empty() || !set_cell_type(region, type))
          ask_for_cells(key, fmt::format("has flags={}, which is not followed", flag), region.model);
      } else if (auto change = parse_change(item)) {
        change->where = values_.where(key);
        region.changes.push_back(*change);
      } else if (!item.empty()) {
        values_.fail(key, fmt::format("has '{}', which is not a name, one of = + - * / and a number", item));
      }
    }
  }

  void read_cell_changes(const std::string& key, CellRegion& region) {
    std::vector<std::string> items = split(values_.text(key), ',');
    const auto cut =
        std::ranges::find_if(items, [](const std::string& item) { return item.find('=') != std::string::npos; });
    if (cut != items.end() && unquoted_.contains(key)) {
      CellRegion whole = region;
      follow_changes(key, items, whole);
      const auto read_whole = [whole, k = setup_.cells.size()](Problem& problem) {
        problem.setup.cells[k].changes = whole.changes;
        set_cell_type(problem.setup.cells[k], whole.cell_type);
      };
      ask(key, {fmt::format("has no quotes, and openCARP is reported to cut such a value at its =, which loses '{}' "
                            "and all after it",
                            *cut),
                {},
                "quotes around that value",
                {{"all of " + key + " is read", read_whole}},
                true});
      items.erase(cut, items.end());
    }
    follow_changes(key, items, region);
  }

  void read_cells() {
    for (std::size_t k = 0, count = count_of("num_imp_regions", "imp_region", 1); k < count; ++k) {
      const std::string prefix = fmt::format("imp_region[{}].", k);
      CellRegion region{values_.text(prefix + "name", fmt::format("imp_region[{}]", k)), values_.text(prefix + "im"),
                        ""};
      if (region.model.empty()) values_.fail(prefix + "im", "is missing, so there is no cell model");
      region.claim = claim_of(prefix);
      choose_builtin(region);
      read_cell_changes(prefix + "im_param", region);
      if (const std::string plugins = values_.text(prefix + "plugins"); !plugins.empty())
        ask_for_cells(prefix + "plugins", fmt::format("adds {} to the cells, which is not followed", plugins),
                      region.model);
      const double ratio =
          values_.positive(prefix + "cellSurfVolRatio", 0.14) * values_.positive(prefix + "volFrac", 1);
      if (k > 0 && ratio != surface_to_volume_)
        note(prefix + "cellSurfVolRatio",
             "or volFrac differs between regions; the smallest product is used everywhere");
      surface_to_volume_ = std::min(surface_to_volume_, ratio);
      setup_.cells.push_back(std::move(region));
    }
  }

  void read_conduction() {
    const bool is_bidomain = values_.whole("bidomain", 0, 2) != 0;
    const bool is_harmonic = values_.whole("bidm_eqv_mono", 1, 1) == 1 || is_bidomain;
    if (is_bidomain)
      assume("this bidomain set-up is checked as its equivalent monodomain, with gi ge / (gi + ge) on each axis");
    setup_.settings.surface_to_volume = surface_to_volume_ / micrometre;
    if (values_.keys_starting("gregion[").empty())
      assume("the conductivities are openCARP's defaults", "diffusion conductivity");
    for (std::size_t k = 0, count = count_of("num_gregions", "gregion", 1); k < count; ++k) {
      const std::string prefix = fmt::format("gregion[{}].", k);
      const auto along = [&](char axis, double inside, double outside) {
        const double intra = values_.at_least_zero(prefix + "g_i" + axis, inside);
        const double extra = values_.at_least_zero(prefix + "g_e" + axis, outside);
        const double conductivity = is_harmonic && intra > 0 ? intra * extra / (intra + extra) : intra;
        return 0.001 * conductivity * values_.at_least_zero(prefix + "g_mult", 1) / surface_to_volume_;
      };
      setup_.conduction.push_back(
          {values_.text(prefix + "name", fmt::format("gregion[{}]", k)),
           OrthotropicDiffusivity{{along('l', 0.174, 0.625), along('t', 0.019, 0.236)}, along('n', 0.019, 0.236)},
           claim_of(prefix), true});
    }
  }

  /// As three keys with an index, or as one with a list.
  Point point_of(const std::string& key) {
    const std::vector<std::string> listed = words(replace_all(values_.text(key), ",", " "));
    Point point{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::optional<double> value = axis < listed.size() ? parse_number(listed[axis]) : 0;
      if (!value || !std::isfinite(*value) || listed.size() > 3) values_.fail(key, "must be up to three coordinates");
      point[axis] = micrometre * values_.number(fmt::format("{}[{}]", key, axis), value);
    }
    return point;
  }

  void place_electrode(const std::string& prefix, bool is_old, Electrode& electrode) {
    const std::string vertex_key = prefix + (is_old ? "vtx_file" : "elec.vtx_file");
    if (const std::string name = values_.text(vertex_key); !name.empty()) {
      for (const std::string& path : places_of(name.ends_with(".vtx") ? name : name + ".vtx")) {
        std::error_code ignored;
        if (electrode.nodes.empty() && std::filesystem::is_regular_file(path, ignored))
          electrode.nodes = read_vertex_file(path);
      }
      return;
    }
    const bool has_box = is_old ? values_.has(prefix + "x0") || values_.has(prefix + "xd")
                                : !values_.keys_starting(prefix + "elec.p").empty();
    constexpr std::size_t sphere = 1;
    constexpr std::size_t block = 2;
    const std::size_t shape = values_.whole(prefix + "elec.geom_type", block, 3);
    if (has_box && shape == sphere)
      electrode.place =
          Region{true, point_of(prefix + "elec.p0"), {micrometre * values_.positive(prefix + "elec.radius"), 0, 0}};
    if (!has_box || shape != block) return;
    if (!is_old) {
      electrode.place = Region::box(point_of(prefix + "elec.p0"), point_of(prefix + "elec.p1"));
      return;
    }
    Point corner{};
    Point opposite{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double extent = micrometre * values_.at_least_zero(prefix + "xyz"[axis] + "d", 100);
      corner[axis] = micrometre * values_.number(prefix + "xyz"[axis] + "0", 0);
      if (values_.whole(prefix + "ctr_def", 0, 1) == 1) corner[axis] -= extent / 2;
      opposite[axis] = corner[axis] + extent;
    }
    electrode.place = Region::box(corner, opposite);
  }

  void read_stimulus(const std::string& prefix, bool is_old) {
    const std::string timing = prefix + (is_old ? "" : "ptcl.");
    const std::string type_key = prefix + (is_old ? "stimtype" : "crct.type");
    Electrode electrode{values_.text(prefix + "name", prefix.substr(0, prefix.size() - 1))};
    electrode.amplitude = values_.number(prefix + (is_old ? "strength" : "pulse.strength"), 0);
    electrode.start = values_.at_least_zero(timing + "start", 0);
    const double remaining = std::max(setup_.settings.end_time.value_or(100) - electrode.start, 1e-3);
    electrode.duration = values_.positive(timing + "duration", remaining);
    electrode.beats = values_.whole(timing + "npls", 1, 1'000'000);
    electrode.period = values_.at_least_zero(timing + "bcl", remaining);
    place_electrode(prefix, is_old, electrode);
    if (const auto shaping = values_.take("stim[].pulse.pulse_file stim[].pulse.shape stimulus[].pulse_file");
        !shaping.empty())
      ask(shaping[0], {"may give a pulse another shape than the square one that was run",
                       {"stimulus-shape"},
                       "--stimulus-shape SHAPE"});

    constexpr std::size_t ground = 3;
    constexpr std::size_t clamp = 9;
    const std::size_t type = values_.whole(type_key, 0, 100);
    if (type == clamp) setup_.settings.clamps.push_back(electrode.amplitude);
    if (type == ground) return assume(electrode.name + " is a ground, which a monodomain does not need");
    if (type == clamp || (type != 0 && electrode.amplitude != 0))
      return ask(type_key, {type == clamp ? "clamps the potential, which dtcrit cannot do, so it was not run"
                                          : "is no transmembrane current, so this stimulus was not run",
                            {"stimulus-amplitude", "stimulus-current"},
                            "--stimulus-amplitude MV_PER_MS, for a current that acts as it does"});
    if (electrode.amplitude == 0 || electrode.beats == 0)
      return assume(electrode.name + " gives no current, and is left out");
    const std::string list = values_.text(timing + "stimlist");
    if (list.empty()) return setup_.electrodes.push_back(std::move(electrode));
    for (const std::string& word : words(replace_all(list, ",", " "))) {
      const auto onset = parse_number(word);
      if (!onset || *onset < 0 || !std::isfinite(*onset) || setup_.electrodes.size() > most_setup_items)
        values_.fail(timing + "stimlist", fmt::format("must list at most {} times", most_setup_items));
      electrode.start = *onset;
      electrode.beats = 1;
      setup_.electrodes.push_back(electrode);
    }
  }

  void read_stimuli() {
    const bool is_old = values_.keys_starting("stim[").empty();
    const std::string array = is_old ? "stimulus" : "stim";
    for (std::size_t k = 0, count = count_of("num_stim", array, 0); k < count; ++k)
      read_stimulus(fmt::format("{}[{}].", array, k), is_old);
  }

  void read_prepacing() {
    Stimulus pulses{Stimulus::Source::Applied, values_.number("prepacing_stimstr", 60), 0,
                    values_.positive("prepacing_stimdur", 1), Shape::Pulse};
    pulses.beats = values_.whole("prepacing_beats", 0, 10'000);
    pulses.period = values_.number("prepacing_bcl", -1);
    values_.take("prepacing_lats");
    if (pulses.beats == 0 || pulses.period <= pulses.duration) return;
    if (static_cast<double>(pulses.beats) * pulses.period > limits::end_time)
      values_.fail("prepacing_beats", fmt::format("asks for more than the limit of {:g} ms", limits::end_time));
    ask("prepacing_beats", {"starts the cells from a paced state, at a phase that differs from place to place",
                            {},
                            "--accept-assumptions",
                            {{"the cells start as their last prepacing beat leaves them",
                              [pulses](Problem& problem) { problem.setup.settings.prepacing = pulses; }}},
                            true});
  }

  void ask_for_what_is_left_out() {
    ask_if_given("start_statef imp_region[].im_sv_init", "starts the cells from a stored state, which was not read");
    ask_if_given("adjustment[].*", "changes the cells node by node, which is not followed");
    ask_if_given("gi_scale_vec ge_scale_vec", "scales the conductivity element by element, which is not followed");
    ask_if_given("tagreg[].*", "gives elements new tags by their place, which is not followed");
    ask_if_given("orthoname", "names another file of fibres, which was not read");
    values_.take("num_adjustments numtagreg");
  }

  std::set<std::string> unquoted_;
  double surface_to_volume_ = HUGE_VAL;  ///< in 1/um
};

}  // namespace

Setup parse_carp_setup(const std::string& text, const std::string& file) {
  std::set<std::string> unquoted;
  KeyValues values = read_assignments(text, file, unquoted);
  return CarpReader(std::move(values), std::move(unquoted), file).read();
}

}  // namespace dtcrit
