#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "lib/support/text.hpp"
#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/files/readers.hpp"
#include "solvers/setup/files/simulator_reader.hpp"
#include "solvers/setup/problem.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t most_tags = 100'000;

/// Keys of output, of linear solvers and of the extracellular space.
constexpr std::string_view harmless_par_keys =
    "simID spacedt timedt vofile phiefile phieifile gridout_ lats[ num_LATs cg_ ellip_ parab_options_file parab_use_pt "
    "mat_entries_per_row meshformat phie_rec phys_region[ num_phys_regions tsav num_tsav write_statef chkpt_ "
    "num_trace trace_node output_level pstrat";

std::string_view without_comment(std::string_view line) {
  bool is_quoted = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (line[k] == '"') is_quoted = !is_quoted;
    if (line[k] == '#' && !is_quoted) return trim(line.substr(0, k));
  }
  return trim(line);
}

KeyValues read_assignments(const std::string& text, const std::string& file) {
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
    values.assign(std::string(line.substr(0, end)), std::string(trim(replace_all(value, "\"", ""))), number);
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

/// Such as "GNa*0.5" or "g_CaL-55%".
std::optional<CellChange> parse_change(const std::string& item) {
  const std::size_t at = item.find_first_of("=+-*/");
  if (at == 0 || at == std::string::npos) return std::nullopt;
  const bool is_share = item.ends_with('%');
  const auto number = parse_number(trim(item.substr(at + 1, item.size() - at - (is_share ? 2 : 1))));
  if (!number || !std::isfinite(*number)) return std::nullopt;
  const std::string name(trim(item.substr(0, at)));
  const char operation = item[at];
  const double value = (operation == '-' ? -1 : 1) * *number / (is_share ? 100 : 1);
  if (operation == '=') return is_share ? CellChange{name, value} : CellChange{name, 0, value};
  if (operation == '+' || operation == '-') return is_share ? CellChange{name, 1 + value} : CellChange{name, 1, value};
  if (is_share || (operation == '/' && value == 0)) return std::nullopt;
  return CellChange{name, operation == '*' ? value : 1 / value};
}

std::string builtin_for(const std::string& model, const std::string& cell_type) {
  const std::string name = lower_case(model);
  const std::string suffix = cell_type == "ENDO"    ? "-endo"
                             : cell_type == "MCELL" ? "-mid"
                             : cell_type == "EPI"   ? "-epi"
                                                    : "";
  if (name == "tentusscherpanfilov" || name == "tt2") return "ten-tusscher-2006" + (suffix.empty() ? "-epi" : suffix);
  if (name == "ohara" || name == "ord") return "ohara-rudy-2011" + suffix;
  if (name == "courtemanche") return "courtemanche-1998";
  if (name == "luorudy91") return "luo-rudy-1991";
  if (name == "mitchellschaeffer") return "mitchell-schaeffer";
  return name == "alievpanfilov" ? "aliev-panfilov" : "";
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
  CarpReader(const std::string& text, const std::string& file) : SimulatorReader(read_assignments(text, file), file) {}

  Setup read() && {
    read_scheme();
    read_mesh();
    read_cells();
    read_conduction();
    read_stimuli();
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
    if (!values_.has("dt")) assume("dt is not in the file, and is openCARP's default, 5 us");
    if (values_.has("tend")) settings.end_time = values_.positive("tend");
    settings.mass = values_.whole("mass_lumping", 1, 1) == 1 ? Mass::Lumped : Mass::Consistent;
    const std::size_t solver = values_.whole("parab_solve", 1, 2);
    const double theta = values_.positive("theta", 0.5);
    if (theta > 1) values_.fail("theta", "must be at most 1");
    if (solver == 1 && theta != 0.5) settings.theta = theta;
    if (solver == 0) settings.simulator_scheme = "rl-fe";
    if (solver == 0) assume("parab_solve = 0 is checked as rl-fe, which takes diffusion and the cells in one step");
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

  /// Files often name a path on another machine, so its last part is also sought beside the file.
  [[nodiscard]] std::vector<std::string> places_of(const std::string& path) const {
    return {path_beside(setup_.file, path), path_beside(setup_.file, std::filesystem::path(path).filename().string())};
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
    const std::vector<std::string> places = places_of(name);
    const auto found = std::ranges::find_if(places, mesh_exists);
    if (found == places.end()) {
      setup_.missing_mesh = fmt::format("names the mesh {}, which is not there", name);
      return;
    }
    setup_.settings.mesh = *found;
    if (*found != places[0]) assume(fmt::format("{} is not there, so {} is taken for it", name, *found));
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

  void read_cells() {
    for (std::size_t k = 0, count = count_of("num_imp_regions", "imp_region", 1); k < count; ++k) {
      const std::string prefix = fmt::format("imp_region[{}].", k);
      CellRegion region{values_.text(prefix + "name", fmt::format("imp_region[{}]", k)), values_.text(prefix + "im"),
                        ""};
      if (region.model.empty()) values_.fail(prefix + "im", "is missing, so there is no cell model");
      region.claim = claim_of(prefix);
      std::string cell_type;
      for (const std::string& item : split(values_.text(prefix + "im_param"), ',')) {
        if (item.starts_with("flags=")) {
          cell_type = item.substr(item.find('=') + 1);
        } else if (auto change = parse_change(item)) {
          change->where = values_.where(prefix + "im_param");
          region.changes.push_back(*change);
        } else if (!item.empty()) {
          values_.fail(prefix + "im_param",
                       fmt::format("has '{}', which is not a name, one of = + - * / and a number", item));
        }
      }
      region.source = builtin_for(region.model, cell_type);
      if (!cell_type.empty() && region.source == builtin_for(region.model, "") && cell_type != "EPI")
        ask_for_cells(prefix + "im_param", fmt::format("has flags={}, which is not followed", cell_type), region.model);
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
    if (values_.keys_starting("gregion[").empty()) assume("the conductivities are openCARP's defaults");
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
           claim_of(prefix)});
    }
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
    if (!has_box || values_.whole(prefix + "elec.geom_type", 2, 3) != 2) return;
    Point corner{};
    Point opposite{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (is_old) {
        const double extent = micrometre * values_.at_least_zero(prefix + "xyz"[axis] + "d", 100);
        corner[axis] = micrometre * values_.number(prefix + "xyz"[axis] + "0", 0);
        if (values_.whole(prefix + "ctr_def", 0, 1) == 1) corner[axis] -= extent / 2;
        opposite[axis] = corner[axis] + extent;
      } else {
        corner[axis] = micrometre * values_.number(fmt::format("{}elec.p0[{}]", prefix, axis), 0);
        opposite[axis] = micrometre * values_.number(fmt::format("{}elec.p1[{}]", prefix, axis), 0);
      }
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
    values_.text(prefix + "elec.dump_vtx_file");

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

  double surface_to_volume_ = HUGE_VAL;  ///< in 1/um
};

}  // namespace

Setup parse_carp_setup(const std::string& text, const std::string& file) { return CarpReader(text, file).read(); }

}  // namespace dtcrit
