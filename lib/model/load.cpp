#include "lib/model/load.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lib/model/cellml/reader.hpp"
#include "lib/model/mmt/reader.hpp"
#include "lib/model/passes/gates.hpp"
#include "lib/model/passes/initial_state.hpp"
#include "lib/model/passes/inlining.hpp"
#include "lib/model/passes/potential.hpp"
#include "lib/model/passes/scaling.hpp"
#include "lib/model/passes/singularities.hpp"
#include "lib/model/passes/stimulus.hpp"
#include "lib/support/embedded.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

constexpr auto builtins = std::to_array<BuiltinModel>({
    {"mitchell-schaeffer", "Mitchell and Schaeffer (2003), two variables, dimensionless potential"},
    {"beeler-reuter", "Beeler and Reuter (1977), mammalian ventricle"},
    {"ten-tusscher-2004", "ten Tusscher, Noble, Noble and Panfilov (2004), human ventricle, epicardium"},
    {"ten-tusscher-2006", "ten Tusscher and Panfilov (2006), human ventricle, epicardium"},
});

[[noreturn]] void refuse_missing(const std::filesystem::path& path) {
  std::vector<std::string> known;
  known.reserve(builtins.size());
  for (const BuiltinModel& model : builtins) known.emplace_back(model.name);
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored)) {
    if (has_model_extension(entry.path().string())) known.push_back(entry.path().filename().string());
  }
  throw InputError({path.string()}, "no such file or built-in model" + suggestion(path.filename().string(), known));
}

}  // namespace

std::span<const BuiltinModel> builtin_models() { return builtins; }

bool is_builtin_model(std::string_view name) {
  return std::any_of(builtins.begin(), builtins.end(),
                     [&](const BuiltinModel& model) { return model.name == lower_case(name); });
}

std::string builtin_file(std::string_view name) { return lower_case(name) + ".mmt"; }

bool has_model_extension(std::string_view path) {
  const std::string lower = lower_case(path);
  return lower.ends_with(".cellml") || lower.ends_with(".mmt") || lower.ends_with(".xml");
}

ModelSource read_model(const std::string& name_or_path) {
  if (is_builtin_model(name_or_path))
    return read_mmt(embedded_text(lower_case(name_or_path) + ".mmt"), lower_case(name_or_path));
  if (std::error_code error; !std::filesystem::exists(name_or_path, error) && !error) refuse_missing(name_or_path);
  const std::string text = read_text(name_or_path);
  if (trim(text).empty()) throw InputError({name_or_path}, "is empty");
  if (trim(text).starts_with('<')) return read_cellml(text, name_or_path);
  if (text.find("[[model]]") != std::string::npos) return read_mmt(text, name_or_path);
  throw InputError({name_or_path},
                   "is not a model: it is neither CellML (XML) nor Myokit text with a [[model]] header");
}

Model build_model(const ModelSource& source, const ModelOptions& options) {
  InlinedModel inlined = inline_variables(source, options);
  Model& model = inlined.model;
  model.potential = find_potential(source, inlined, options.potential);
  model.states[model.potential].role = Role::Potential;
  if (model.stimulus.empty() && options.stimulus != "none") separate_unmarked_stimulus(source, inlined);
  model.set_derivatives(remove_singularities(model.graph, model.derivatives()));
  // Both need the values of free parameters, for which the file's stand in.
  const std::vector<double> initial_inputs = check_initial_state(source, inlined);
  mark_gates(source, inlined, initial_inputs);
  model.parameter_values.assign(initial_inputs.begin() + static_cast<std::ptrdiff_t>(model.parameter_input(0)),
                                initial_inputs.end());
  scale_to_ms_and_mv(source, inlined);
  return std::move(model);
}

}  // namespace dtcrit
