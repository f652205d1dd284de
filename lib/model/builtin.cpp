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
    {"courtemanche-1998", "Courtemanche, Ramirez and Nattel (1998), human atrium"},
    {"luo-rudy-1991", "Luo and Rudy (1991), guinea pig ventricle"},
    {"aliev-panfilov", "Aliev and Panfilov (1996), two variables, dimensionless potential"},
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
