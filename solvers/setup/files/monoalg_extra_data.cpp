#include "solvers/setup/files/monoalg_extra_data.hpp"

#include <algorithm>
#include <cmath>

#include "lib/support/text.hpp"
#include "solvers/setup/cell_changes.hpp"

namespace dtcrit {

namespace {

using Regions = std::vector<CellRegion>;

constexpr double cm_per_um = 1e-4;

void add_change(CellChange change, CellRegion& region) {
  region.builtin_changes.push_back(std::move(change));
  region.builtin_changes_are = "the changes of [extra_data]";
}

/// MonoAlg3D blends each value with its healthy one. `severity` is 1 in the core of the lesion, and 0 outside it.
CellRegion ischaemic(KeyValues& values, CellRegion region, double severity) {
  struct Key {
    const char *theirs, *ours;
    double healthy;
    bool is_factor;
  };
  constexpr auto keys = std::to_array<Key>({{"atpi", "ischaemia.ATP", 6.8, false},
                                            {"Ko", "ions.Ko", 5.4, false},
                                            {"Ki", "ions.Ki", 138.3, false},
                                            {"Vm_modifier", "ischaemia.shift", 0, false},
                                            {"GNa_multiplicator", "gNa", 1, true},
                                            {"GCaL_multiplicator", "gCaL", 1, true},
                                            {"INaCa_multiplicator", "kNaCa", 1, true},
                                            {"Ikatp_multiplicator", "gKATP", 1, true}});
  for (const Key& key : keys) {
    const double value =
        std::lerp(key.healthy, values.number(std::string("extra_data.") + key.theirs, key.healthy), severity);
    if (value != key.healthy) add_change({key.ours, key.is_factor ? value : 0, key.is_factor ? 0 : value}, region);
  }
  return region;
}

Regions healthy(KeyValues& values, const CellRegion& cells) { return {ischaemic(values, cells, 0)}; }
Regions all_ischaemic(KeyValues& values, const CellRegion& cells) { return {ischaemic(values, cells, 1)}; }

/// The domain marks the core and its border. Across the border the severity falls, and its middle stands for it.
Regions ischaemic_disc(KeyValues& values, const CellRegion& cells) {
  values.take(
      "extra_data.plain_center extra_data.sphere_radius extra_data.border_zone_size extra_data.border_zone_radius "
      "domain.border_zone_size");
  if (!values.has("domain.sphere_radius") || !values.has("domain.plain_center")) return {};
  const double centre = cm_per_um * values.number("domain.plain_center");
  const double core = values.positive("domain.sphere_radius");
  const double border = values.positive("domain.border_zone_radius", core);
  Regions regions{cells};
  regions[0].name = "healthy";
  const auto add_disc = [&](const char* name, double radius, double severity) {
    CellRegion& region = regions.emplace_back(ischaemic(values, cells, severity));
    region.name = name;
    region.claim.place = Region{true, {centre, centre, 0}, {cm_per_um * radius, 0, 0}};
  };
  if (border > core) add_disc("border zone", border, 0.5);
  add_disc("ischaemic core", core, 1);
  return regions;
}

Regions benchmark_start(KeyValues& /*values*/, const CellRegion& cells) {
  Regions regions{cells};
  for (const std::string& word : words(
           "membrane.V=-85.423 xr1=0.0165 xr2=0.473 xs=0.0174 ina.m=0.00165 ina.h=0.749 ina.j=0.6788 ical.d=3.288e-5 "
           "ical.f=0.7026 f2=0.9526 "
           "fCass=0.9942 ito.r=2.347e-8 Cai=0.000153 CaSR=4.272 CaSS=0.00042 calcium.R=0.8978 Nai=10.132 Ki=138.52")) {
    if (const auto change = parse_change(word)) add_change(*change, regions[0]);
  }
  return regions;
}

Regions transmural_layers(const CellRegion& cells) {
  Regions regions;
  for (const auto& [type, from, to] : {std::tuple{"endo", 0.0, 0.45}, {"mid", 0.45, 0.7}, {"epi", 0.7, 1.0}}) {
    CellRegion& region = regions.emplace_back(cells);
    region.name = type;
    region.claim.layer = {from, to};
    set_cell_type(region, type);
  }
  return regions;
}

Regions healthy_layers(KeyValues& values, const CellRegion& cells) {
  return transmural_layers(ischaemic(values, cells, 0));
}

/// The libraries mix up the indices of the other multipliers, which are therefore not followed.
CellRegion with_multipliers(KeyValues& values, CellRegion region) {
  for (const auto& [current, ours] : {std::pair{"INa", "gNa"},
                                      {"ICaL", "PCa"},
                                      {"Ito", "gto"},
                                      {"INaL", "gNaL"},
                                      {"IKr", "gKr"},
                                      {"IKs", "gKs"},
                                      {"IK1", "gK1"},
                                      {"IKb", "gbK"},
                                      {"INaCa", "gNaCa"},
                                      {"Jrel", "release.J"},
                                      {"Jup", "calcium.uptake"}}) {
    if (const double factor = values.number(std::string("extra_data.") + current + "_Multiplier", 1); factor != 1)
      add_change({ours, factor}, region);
  }
  return region;
}

Regions multiplied_layers(KeyValues& values, const CellRegion& cells) {
  return transmural_layers(with_multipliers(values, cells));
}

Regions multiplied_endocardium(KeyValues& values, const CellRegion& cells) {
  Regions regions{with_multipliers(values, cells)};
  set_cell_type(regions[0], "endo");
  return regions;
}

Regions mid_then_epicardium(KeyValues& values, const CellRegion& cells) {
  constexpr double far = 1e3;  // cm
  Regions regions{cells, cells};
  regions[0].name = regions[0].cell_type = "epi";
  regions[1].name = regions[1].cell_type = "mid";
  regions[1].claim.place = Region::box({-far, -far, -far}, {cm_per_um * values.number("extra_data.x_limit"), far, far});
  regions[1].builtin_changes.push_back({"gKs", 0, 0.062});
  return regions;
}

struct Function {
  std::string_view name, libraries;
  Regions (*regions)(KeyValues&, const CellRegion&);
};

constexpr std::string_view reduced_libraries = "ten_tusscher_3_endo ten_tusscher_3_epi";
constexpr auto functions = std::to_array<Function>({
    {"set_extra_data_for_no_fibrosis", reduced_libraries, healthy},
    {"set_extra_data_for_fibrosis_plain", reduced_libraries, all_ischaemic},
    {"set_extra_data_for_fibrosis_sphere", reduced_libraries, ischaemic_disc},
    {"set_extra_data_for_benchmark", "ten_tusscher_2006", benchmark_start},
    {"set_extra_data_mixed_tt3", "ten_tusscher_tt3_mixed_endo_mid_epi", healthy_layers},
    {"set_extra_data_mixed_torord_fkatp_epi_mid_endo", "ToRORd_fkatp_mixed_endo_mid_epi", multiplied_layers},
    {"set_extra_data_mixed_torord_dynCl_epi_mid_endo", "ToRORd_dynCl_mixed_endo_mid_epi", multiplied_layers},
    {"set_extra_data_mixed_torord_Land_epi_mid_endo", "ToRORd_Land_mixed_endo_mid_epi", multiplied_layers},
    {"set_extra_data_mixed_torord_Land_same_celltype", "ToRORd_Land_mixed_endo_mid_epi", multiplied_endocardium},
    {"set_mixed_model_if_x_less_than", "mixed_tentusscher_myo_epi_2004", mid_then_epicardium},
});

}  // namespace

std::vector<CellRegion> regions_of_extra_data(KeyValues& values, const CellRegion& cells) {
  const auto* function = std::ranges::find(functions, values.text("extra_data.main_function"), &Function::name);
  if (function == functions.end() || std::ranges::count(words(function->libraries), cells.model) == 0) return {};
  return function->regions(values, cells);
}

}  // namespace dtcrit
