#include "lib/model/load.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/cellml/reader.hpp"
#include "lib/model/easyml/reader.hpp"
#include "lib/model/gotran/reader.hpp"
#include "lib/model/interpreter.hpp"
#include "lib/model/mmt/reader.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/exponential_states.hpp"
#include "lib/model/passes/gates.hpp"
#include "lib/model/passes/initial_state.hpp"
#include "lib/model/passes/inlining.hpp"
#include "lib/model/passes/potential.hpp"
#include "lib/model/passes/reductions.hpp"
#include "lib/model/passes/repaired.hpp"
#include "lib/model/passes/scaling.hpp"
#include "lib/model/passes/singularities.hpp"
#include "lib/model/passes/stimulus.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

bool has_line_starting(const std::string& text, std::string_view start) {
  return std::ranges::any_of(split(text, '\n'), [&](const std::string& line) { return line.starts_with(start); });
}

/// What the file's bound diffusion current is multiplied by in dV/dt, per ms.
double diffusion_current_gain(const ModelSource& source, ModelOptions options, std::size_t potential,
                              std::vector<double> inputs) {
  options.free_parameters.push_back(source.variables[*source.diffusion_current].name);
  Model model = inline_variables(source, options).model;
  const NodeId slope = differentiate(model.graph, model.states.at(potential).derivative, inputs.size());
  inputs.push_back(0);
  return -Interpreter(model.graph, {&slope, 1})(inputs)[0];
}

[[noreturn]] void refuse_missing(const std::filesystem::path& path) {
  std::vector<std::string> known;
  known.reserve(builtin_models().size());
  for (const BuiltinModel& model : builtin_models()) known.emplace_back(model.name);
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored)) {
    if (has_model_extension(entry.path().string())) known.push_back(entry.path().filename().string());
  }
  throw InputError({path.string()}, "no such file or built-in model" + suggestion(path.filename().string(), known));
}

}  // namespace

bool has_model_extension(std::string_view path) {
  const std::string lower = lower_case(path);
  return lower.ends_with(".cellml") || lower.ends_with(".mmt") || lower.ends_with(".xml") || lower.ends_with(".ode") ||
         lower.ends_with(".model");
}

ModelSource read_model(const std::string& name_or_path) {
  if (is_builtin_model(name_or_path)) return read_builtin(name_or_path);
  if (std::error_code error; !std::filesystem::exists(name_or_path, error) && !error) refuse_missing(name_or_path);
  const std::string bytes = read_bytes(name_or_path);
  ModelSource source = parse_model(decode_text(bytes), name_or_path);
  // Of all a model's text, only its name is shown.
  const auto doubt = encoding_doubt(bytes, name_or_path);
  if (doubt && std::ranges::any_of(source.name, [](unsigned char byte) { return byte >= 0x80; }))
    source.warnings.push_back(*doubt);
  return source;
}

ModelSource parse_model(const std::string& text, const std::string& file) {
  if (trim(text).empty()) throw InputError({file}, "is empty");
  if (trim(text).starts_with('<')) return read_cellml(text, file);
  if (text.find("[[model]]") != std::string::npos) return read_mmt(text, file);
  if (has_line_starting(text, "def model"))
    throw InputError(
        {file},
        "is CellML Text, which dtcrit does not read; open it in OpenCOR and save it, which writes CellML as XML");
  if (has_line_starting(text, "states(") || lower_case(file).ends_with(".ode")) return read_gotran(text, file);
  if (text.find("Iion") != std::string::npos || lower_case(file).ends_with(".model")) return read_easyml(text, file);
  throw InputError({file},
                   "is not a model: it is not CellML (XML), Myokit text with a [[model]] header, gotran with "
                   "states(...), or EasyML with Iion");
}

Model build_model(const ModelSource& source, const ModelOptions& options) {
  if (has_reductions(options)) {
    ModelOptions others = options;
    others.steady_states.clear();
    others.least_time_constants.clear();
    return build_model(with_reductions(source, options), others);
  }
  if (options.strict && !source.slips.empty()) throw InputError(source.slips[0]);
  InlinedModel inlined = inline_variables(source, options);
  Model& model = inlined.model;
  model.potential = find_potential(source, inlined, options.potential);
  model.states[model.potential].role = Role::Potential;
  if (model.stimulus.empty() && options.stimulus != "none") separate_unmarked_stimulus(source, inlined);
  const std::vector<NodeId> as_written = model.derivatives();
  model.set_derivatives(remove_singularities(model.graph, as_written));
  // Both need the values of free parameters, for which the file's stand in.
  const std::vector<double> initial_inputs = check_initial_state(source, inlined);
  model.unfollowed_methods = source.unfollowed_methods;
  mark_gates(source, inlined, initial_inputs);
  choose_exponential_states(source, inlined, options);
  model.singularities = find_repaired(source, inlined, as_written, initial_inputs);
  if (source.diffusion_current && !model.potential_is_computed)
    model.diffusion_current_gain = diffusion_current_gain(source, options, model.potential, initial_inputs);
  model.parameter_values.assign(initial_inputs.begin() + static_cast<std::ptrdiff_t>(model.parameter_input(0)),
                                initial_inputs.end());
  scale_to_ms_and_mv(source, inlined);
  if (options.potential_first) move_potential_first(model);
  return std::move(model);
}

}  // namespace dtcrit
