#include "lib/model/builtin.hpp"

#include <algorithm>

#include "lib/model/mmt/reader.hpp"
#include "lib/support/embedded.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

constexpr std::string_view late_pulse = "[[protocol]]\n1 100 1 1000 0\n";

constexpr auto builtins = std::to_array<BuiltinModel>({
    {"mitchell-schaeffer", "Mitchell and Schaeffer (2003), two variables, dimensionless potential"},
    {"beeler-reuter", "Beeler and Reuter (1977), mammalian ventricle"},
    {"ten-tusscher-2004", "ten Tusscher, Noble, Noble and Panfilov (2004), human ventricle, epicardium"},
    {"ten-tusscher-2006", "ten Tusscher and Panfilov (2006), human ventricle, epicardium"},
    {"ten-tusscher-2006-epi", "the same, first stimulated at 100 ms", "ten-tusscher-2006", "", late_pulse},
    {"ten-tusscher-2006-mid", "the same, mid-myocardium", "ten-tusscher-2006",
     "gKs=0.098 V=-85.423 xr1=0.0165 xr2=0.473 xs=0.0174 m=0.00165 h=0.749 j=0.6788 d=3.288e-5 f=0.7026 f2=0.9526 "
     "fCass=0.9942 r=2.347e-8 Cai=0.000153 CaSR=4.272 CaSS=0.00042 calcium.R=0.8978 Nai=10.132 Ki=138.52",
     late_pulse},
    {"ten-tusscher-2006-endo", "the same, endocardium", "ten-tusscher-2006",
     "endocardial=1 gto=0.073 V=-86.709 xr1=0.00448 xr2=0.476 xs=0.0087 m=0.00155 h=0.7573 j=0.7225 d=3.164e-5 "
     "f=0.8009 f2=0.9778 s=0.3212 r=2.235e-8 Cai=0.00013 CaSR=3.715 calcium.R=0.9068 Nai=10.355 Ki=138.4",
     late_pulse},
    {"ohara-rudy-2011", "O'Hara, Virag, Varro and Rudy (2011), human ventricle, endocardium"},
    {"ohara-rudy-2011-endo", "the same", "ohara-rudy-2011"},
    {"ohara-rudy-2011-mid", "the same, mid-myocardium", "ohara-rudy-2011", "cell.type=2"},
    {"ohara-rudy-2011-epi", "the same, epicardium", "ohara-rudy-2011", "cell.type=1"},
    {"tor-ord-2019", "Tomek and others (2019), human ventricle, endocardium"},
    {"tor-ord-2019-endo", "the same", "tor-ord-2019"},
    {"tor-ord-2019-mid", "the same, mid-myocardium", "tor-ord-2019", "cell.type=2"},
    {"tor-ord-2019-epi", "the same, epicardium", "tor-ord-2019", "cell.type=1"},
    {"ten-tusscher-reduced", "ten Tusscher and Panfilov (2006), without concentrations, epicardium"},
    {"ten-tusscher-reduced-epi", "the same", "ten-tusscher-reduced"},
    {"ten-tusscher-reduced-mid", "the same, mid-myocardium", "ten-tusscher-reduced", "gKs=0.098"},
    {"ten-tusscher-reduced-endo", "the same, endocardium", "ten-tusscher-reduced", "endocardial=1 gto=0.073 gKs=0.392"},
    {"bueno-orovio-2008", "Bueno-Orovio, Cherry and Fenton (2008), the minimal model, epicardium"},
    {"bueno-orovio-2008-epi", "the same", "bueno-orovio-2008"},
    {"bueno-orovio-2008-mid", "the same, mid-myocardium", "bueno-orovio-2008",
     "u_u=1.61 theta_v_minus=0.1 theta_o=0.005 tau_v1_minus=80 tau_v2_minus=1.4506 tau_w1_minus=70 tau_w2_minus=8 "
     "k_w_minus=200 u_w_minus=0.016 tau_w_plus=280 tau_fi=0.078 tau_o1=410 tau_o2=7 tau_so1=91 tau_so2=0.8 k_so=2.1 "
     "u_so=0.6 tau_s2=4 tau_si=3.3849 tau_w_inf=0.01 w_star_inf=0.5"},
    {"bueno-orovio-2008-endo", "the same, endocardium", "bueno-orovio-2008",
     "u_u=1.56 theta_v_minus=0.2 tau_v1_minus=75 tau_v2_minus=10 tau_w1_minus=6 tau_w2_minus=140 k_w_minus=200 "
     "u_w_minus=0.016 tau_w_plus=280 tau_fi=0.1 tau_o1=470 tau_so1=40 tau_so2=1.2 k_so=2 tau_s2=2 tau_si=2.9013 "
     "tau_w_inf=0.0273 w_star_inf=0.78"},
    {"drouhard-roberge", "Drouhard and Roberge (1987), Beeler-Reuter with a quicker sodium current"},
    {"courtemanche-1998", "Courtemanche, Ramirez and Nattel (1998), human atrium"},
    {"luo-rudy-1991", "Luo and Rudy (1991), guinea pig ventricle"},
    {"aliev-panfilov", "Aliev and Panfilov (1996), two variables, dimensionless potential"},
    {"aliev-panfilov-mv", "the same, in mV"},
    {"mitchell-schaeffer-scaled", "Mitchell and Schaeffer (2003), with a potential from V_min to V_max"},
    {"mitchell-schaeffer-modified", "the same, after Corrado and Niederer (2016)", "mitchell-schaeffer-scaled",
     "modified=1 a_crit=0.13"},
    {"passive", "a membrane with a constant leak"},
});

const BuiltinModel& find_builtin(std::string_view name) {
  const auto* found = std::ranges::find(builtins, lower_case(name), &BuiltinModel::name);
  if (found == builtins.end()) throw InputError("there is no built-in model " + std::string(name));
  return *found;
}

std::string equations_of(const BuiltinModel& model) {
  const std::string text(embedded_text(std::string(model.based_on.empty() ? model.name : model.based_on) + ".mmt"));
  return model.protocol.empty() ? text : text.substr(0, text.find("[[protocol]]")) + std::string(model.protocol);
}

}  // namespace

std::span<const BuiltinModel> builtin_models() { return builtins; }

bool is_builtin_model(std::string_view name) {
  return std::ranges::count(builtins, lower_case(name), &BuiltinModel::name) > 0;
}

std::string builtin_text(std::string_view name) {
  const BuiltinModel& model = find_builtin(name);
  return equations_of(model) + std::string(model.values);
}

ModelSource read_builtin(std::string_view name) {
  const BuiltinModel& model = find_builtin(name);
  ModelSource source = read_mmt(equations_of(model), std::string(model.name));
  source.name = model.name;
  for (const std::string& change : words(model.values)) {
    const std::vector<std::string> sides = split(change, '=');
    Variable& variable = source.variables[source.find(sides[0])];
    (variable.is_state ? variable.initial : variable.definition) =
        source.graph.constant(parse_number(sides[1]).value()).id();
  }
  return source;
}

}  // namespace dtcrit
