#include <fmt/format.h>

#include <cmath>

#include "lib/model/builtin.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "lib/support/toml_file.hpp"
#include "solvers/setup/domain.hpp"
#include "solvers/setup/files/readers.hpp"

namespace dtcrit {

namespace {

constexpr int setup_format = 1;

class OwnReader {
 public:
  OwnReader(const std::string& text, const std::string& file)
      : toml_(text, file, "a set-up", setup_format), setup_{file} {}

  Setup read() && {
    const toml::table& root = toml_.root();
    for (const auto& [key, node] : root) read_option(std::string(key.str()), node);
    base_ = cells_of(root, {"tissue", "", ""});
    if (!base_.model.empty()) setup_.cells.push_back(base_);
    setup_.conduction.push_back({"tissue", std::nullopt});
    if (const toml::node* regions = root.get("region")) {
      for (const toml::node& region : toml_.tables(*regions)) read_region(*region.as_table());
    }
    if (const toml::node* stimuli = root.get("stimulus"); stimuli != nullptr && !stimuli->is_string()) {
      for (const toml::node& stimulus : toml_.tables(*stimuli)) read_stimulus(*stimulus.as_table());
    }
    if (setup_.cells.empty()) throw InputError({setup_.file}, "names no cell model; add model = \"NAME or FILE\"");
    return std::move(setup_);
  }

 private:
  void read_option(const std::string& key, const toml::node& node) {
    const bool is_structure = key == "format" || key == "model" || key == "set" || key == "scale" || key == "region" ||
                              (key == "stimulus" && !node.is_string());
    if (is_structure) return;
    std::string text = toml_.text_of(node);
    if ((key == "mesh" && !is_generated_mesh(text)) || (key == "scheme" && text.ends_with(".toml")))
      text = path_beside(setup_.file, text);
    toml_.located(node, [&] { setup_.settings.set(key, text); });
  }

  double quantity(const toml::node& node, Quantity kind) const {
    double value = 0;
    toml_.located(node, [&] { value = parse_quantity(toml_.text_of(node), kind); });
    return value;
  }

  /// Gives one key of a table to the option of that meaning, and so parses it as the command line would.
  void set(const toml::table& table, const char* key, const char* option, Settings& settings) const {
    if (const toml::node* node = table.get(key))
      toml_.located(*node, [&] { settings.set(option, toml_.text_of(*node)); });
  }

  /// A region with its own model starts afresh. Any other adds its changes to the file's.
  [[nodiscard]] CellRegion cells_of(const toml::table& table, CellRegion region) const {
    if (const toml::node* model = table.get("model")) {
      region.model = toml_.text_of(*model);
      region.source = is_builtin_model(region.model) ? region.model : path_beside(setup_.file, region.model);
      region.changes.clear();
    }
    for (const bool is_factor : {false, true}) {
      const toml::node* changes = table.get(is_factor ? "scale" : "set");
      if (changes == nullptr) continue;
      if (!changes->is_table()) toml_.fail(*changes, "write the changes as { \"NAME\" = VALUE, ... }");
      for (const auto& [name, node] : *changes->as_table()) {
        if (node.is_table()) toml_.fail(node, "put a name with a dot in quotes");
        const double value = quantity(node, Quantity::Number);
        region.changes.push_back(
            {std::string(name.str()), is_factor ? value : 0, is_factor ? 0 : value, toml_.where(node)});
      }
    }
    return region;
  }

  [[nodiscard]] Claim claim_of(const toml::table& table) const {
    Settings parsed;
    set(table, "where", "stimulus-region", parsed);
    Claim claim{{}, parsed.stimulus_region};
    if (const toml::node* tags = table.get("tags")) {
      for (const std::string& word : split(toml_.text_of(*tags), ',')) {
        const auto tag = parse_number(word);
        if (!tag || *tag != std::floor(*tag) || std::abs(*tag) > 1e9) toml_.fail(*tags, "tags must be whole numbers");
        claim.tags.push_back(static_cast<int>(*tag));
      }
    }
    if (claim.tags.empty() == !claim.place) toml_.fail(table, "a region needs either tags or where");
    return claim;
  }

  void read_region(const toml::table& table) {
    toml_.allow_only(table, "name tags where model set scale diffusion conductivity scar");
    const toml::node* given_name = table.get("name");
    const std::string name =
        given_name != nullptr ? toml_.text_of(*given_name) : fmt::format("region {}", setup_.conduction.size());
    ConductionRegion conduction{name, std::nullopt, claim_of(table)};
    Settings own;
    own.surface_to_volume = setup_.settings.surface_to_volume;
    own.capacitance = setup_.settings.capacitance;
    set(table, "diffusion", "diffusion", own);
    set(table, "conductivity", "conductivity", own);
    if (!own.diffusion.empty() || !own.conductivity.empty())
      toml_.located(table, [&] { conduction.diffusivity = OrthotropicDiffusivity{diffusivity_of(own)}; });
    conduction.is_from_conductivity = !own.conductivity.empty();
    if (const toml::node* scar = table.get("scar")) {
      if (!scar->is_boolean()) toml_.fail(*scar, "scar must be true or false");
      if (scar->value_or(false)) conduction.diffusivity.emplace();
    }
    setup_.conduction.push_back(conduction);
    if (conduction.is_scar()) return;

    CellRegion cells = cells_of(table, base_);
    if (cells.model.empty()) toml_.fail(table, "this region has no model, and the file has none for all");
    cells.name = name;
    cells.claim = conduction.claim;
    setup_.cells.push_back(std::move(cells));
  }

  void read_stimulus(const toml::table& table) {
    toml_.allow_only(table, "name amplitude start duration beats period where nodes");
    if (!table.contains("amplitude") || !table.contains("duration"))
      toml_.fail(table, "a stimulus needs an amplitude and a duration");
    Settings own;
    set(table, "amplitude", "stimulus-amplitude", own);
    set(table, "start", "stimulus-start", own);
    set(table, "duration", "stimulus-duration", own);
    set(table, "beats", "beats", own);
    set(table, "period", "period", own);
    set(table, "where", "stimulus-region", own);
    if (own.beats.has_value() != own.period.has_value()) toml_.fail(table, "a train needs both beats and period");
    const toml::node* name = table.get("name");
    Electrode electrode{
        name != nullptr ? toml_.text_of(*name) : fmt::format("stimulus {}", setup_.electrodes.size() + 1),
        *own.stimulus_amplitude,
        own.stimulus_start.value_or(0),
        *own.stimulus_duration,
        own.beats.value_or(1),
        own.period.value_or(0),
        own.stimulus_region};
    if (const toml::node* nodes = table.get("nodes"))
      electrode.nodes = read_vertex_file(path_beside(setup_.file, toml_.text_of(*nodes)));
    setup_.electrodes.push_back(std::move(electrode));
  }

  TomlFile toml_;
  Setup setup_;
  CellRegion base_;
};

}  // namespace

Setup parse_own_setup(const std::string& text, const std::string& file) { return OwnReader(text, file).read(); }

}  // namespace dtcrit
