#include "solvers/setup/monoalg_libraries.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

using Adaptive = MonoAlgLibrary::Adaptive;

constexpr ModelException by_euler(std::string_view name, std::string_view keywords = "") {
  return {name, keywords, "godunov-fe-be", Provenance::Run};
}

constexpr ModelException by_rush_larsen(std::string_view name, std::string_view keywords = "",
                                        std::string_view also = "") {
  return {name, keywords, "godunov-rl-be", Provenance::Run, also, "R rr R_prime nca nca_i nca_ss"};
}

constexpr ModelException gates_first(std::string_view name, std::string_view keywords = "",
                                     std::string_view also = "") {
  return {name, keywords, "godunov-rl-be", Provenance::Run, also, "", true};
}

/// It needs data for its cells, from a function that MonoAlg3D does not ship.
constexpr ModelException never_run(ModelException method) {
  method.provenance = Provenance::Read;
  return method;
}

constexpr std::string_view release_fluxes = "Jrelnp Jrelp Jrel_np Jrel_p";

// Of those whose keywords match a file's name, the first is the likeliest.
// clang-format off
constexpr auto libraries = std::to_array<MonoAlgLibrary>({
    {by_euler("luo_rudy_1991", "luorudy"), Adaptive::Ignored, -1, "luo-rudy-1991"},
    {by_euler("mitchell_shaeffer_2003", "mitchell"), Adaptive::Ignored, 1, "mitchell-schaeffer", "cell.v=0.8789655"},
    {by_euler("noble_1962"), Adaptive::Ignored, -1.0 / 12},
    {by_euler("difrancesco"), Adaptive::Ignored, -1.0 / 75},
    {by_euler("fhn_mod"), Adaptive::Ignored, 1},
    {by_euler("bondarenko_2004"), Adaptive::Euler, -1},
    {by_euler("stewart_aslanidi_noble_2009"), Adaptive::Euler, -1},
    {by_euler("Maleckar2008"), Adaptive::Euler, -1},
    {by_euler("Maleckar2009"), Adaptive::Euler, -0.02},
    {never_run(by_euler("CRN2017_TASK1_IKACh")), Adaptive::Euler, -1},
    {by_rush_larsen("ten_tusscher_2006", "tusscher"), Adaptive::Ignored, -1, "ten-tusscher-2006"},
    {by_rush_larsen("ten_tusscher_2004_epi"), Adaptive::Ignored, -1, "ten-tusscher-2004"},
    {by_rush_larsen("ten_tusscher_2004_endo"), Adaptive::Ignored, -1},
    {never_run(by_rush_larsen("ten_tusscher_2004_mixed_endo_mid_epi")), Adaptive::Ignored, -1},
    {by_rush_larsen("mixed_tentusscher_myo_epi_2004"), Adaptive::Ignored, -1, "ten-tusscher-2004"},
    {by_rush_larsen("ten_tusscher_3_endo"), Adaptive::Ignored, -1, "ten-tusscher-reduced-endo"},
    {by_rush_larsen("ten_tusscher_3_epi"), Adaptive::Ignored, -1, "ten-tusscher-reduced-epi"},
    {by_rush_larsen("ten_tusscher_tt3_mixed_endo_mid_epi"), Adaptive::Ignored, -1, "ten-tusscher-reduced-endo"},
    {by_rush_larsen("minimal_model", "bueno"), Adaptive::Ignored, 1, "bueno-orovio-2008-endo", "tau_fi*1.5"},
    {by_rush_larsen("courtemanche_ramirez_nattel_1998_RL", "courtemanche", "u v urel vrel"), Adaptive::Broken, -0.01, "courtemanche-1998"},
    {by_euler("courtemanche_ramirez_nattel_1998", "courtemanche"), Adaptive::Euler, -0.01, "courtemanche-1998"},
    {by_euler("ToRORd_fkatp_endo", "torord tomek"), Adaptive::Euler, -1, "tor-ord-2019-endo"},
    {by_rush_larsen("ToRORd_fkatp_mixed_endo_mid_epi", "torord", release_fluxes), Adaptive::Euler, -1, "tor-ord-2019-endo"},
    {by_rush_larsen("ToRORd_fkatp_mixed_endo_mid_epi_GKsGKrtjca_adjustments", "", release_fluxes), Adaptive::Euler, -1},
    {by_rush_larsen("ToRORd_Land_mixed_endo_mid_epi", "", release_fluxes), Adaptive::Euler, -1},
    {by_rush_larsen("ToRORd_dynCl_mixed_endo_mid_epi", "", release_fluxes), Adaptive::RushLarsen, -1},
    {by_rush_larsen("trovato_2019"), Adaptive::RushLarsen, -1},
    {by_rush_larsen("trovato_2020"), Adaptive::RushLarsen, -1},
    {gates_first("ohara_rudy_endo_2011", "ohara", "nca Jrelnp Jrelp Jrel_np Jrel_p Jnp Jp"), Adaptive::Ignored, -1, "ohara-rudy-2011-endo", "membrane.V=-85"},
    {gates_first("li_rudy_2011"), Adaptive::Ignored, -1},
});
// clang-format on

}  // namespace

std::span<const MonoAlgLibrary> monoalg_libraries() { return libraries; }

const MonoAlgLibrary* find_monoalg_library(std::string_view name) {
  const auto* found = std::ranges::find(libraries, name, [](const MonoAlgLibrary& own) { return own.method.model; });
  return found == libraries.end() ? nullptr : found;
}

}  // namespace dtcrit
