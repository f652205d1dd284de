#include "analysis/population/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/model_access.hpp"

namespace dtcrit {
namespace {

constexpr std::string_view scale_prefix = "scale:";

/// Release 1.1 had no column for the method, and put this in the fingerprint instead. It stays, so that its rows are
/// still known for the same sweep's.
constexpr std::string_view fingerprint_version = "3";

/// FNV-1a, which is the same on every machine.
void absorb(std::uint64_t& hash, std::string_view bytes) {
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3ULL;
  hash *= 0x100000001B3ULL;
}

template <class T>
void absorb_values(std::uint64_t& hash, const std::vector<T>& values) {
  absorb(hash, {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
}

}  // namespace

Sweep::Sweep(std::vector<std::string> models, Population population, SchemeChoice choice, bool bisects)
    : models_(std::move(models)), population_(std::move(population)), choice_(std::move(choice)), bisects_(bisects) {
  // Cases run side by side, which scales better than threads within one.
  if (size() > 1) choice_.settings.threads = 1;
  choice_.settings.progress = nullptr;
  for (const std::string& name : population_.names()) {
    if (!is_tissue_parameter(name))
      choice_.settings.model.free_parameters.push_back(
          name.substr(name.starts_with(scale_prefix) ? scale_prefix.size() : 0));
  }
}

std::shared_ptr<const Sweep::LoadedModel> Sweep::load(std::size_t model) const {
  return cells_.get(model, [&] {
    const auto source = source_of(models_[model], choice_.settings);
    return LoadedModel{source, build_cell(*source, choice_.settings)};
  });
}

Study Sweep::prepare(std::size_t model, std::span<const double> values) const {
  const std::string& path = models_[model];
  const auto loaded = load(model);
  const Cell* const cell = &loaded->cell;
  cells_.forget_below(model < 2 ? 0 : model - 2);
  Settings settings = choice_.settings;
  std::vector<double> parameters;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string& name = population_.names()[k];
    if (is_tissue_parameter(name))
      settings.set(name, fmt::format("{}", values[k]));
    else
      parameters.push_back(values[k] *
                           (name.starts_with(scale_prefix) ? cell->model().parameter_values[parameters.size()] : 1));
  }
  settings = apply_preset(settings, is_builtin_model(path) ? lower_case(path) : "", Purpose::Stability);
  // A mesh is read and its spectrum found once, unless the sweep changes it.
  const bool shares_mesh = !settings.mesh.empty() && parameters.size() == values.size();
  if (cell->model().potential_is_computed && !settings.tissue && settings.mesh.empty()) settings.tissue = Tissue::Cell;
  Study study =
      prepare_study(cell->with_parameters(parameters), settings,
                    shares_mesh ? *domains_.get(0, [&] { return make_domain(settings); }) : make_domain(settings));
  study.source = loaded->source;
  return study;
}

void Sweep::check_inputs() const {
  const std::vector<std::string>& names = population_.names();
  if (std::none_of(names.begin(), names.end(), is_tissue_parameter) && !choice_.settings.paper_preset)
    domains_.get(0, [&] { return make_domain(choice_.settings); });
  if (models_.size() == 1) static_cast<void>(load(0));
}

std::uint64_t Sweep::hash_of_cases(const std::string& settings_text) const {
  std::uint64_t hash = 0xCBF29CE484222325ULL;
  absorb(hash, settings_text + (bisects_ ? " bisect" : ""));
  for (const std::string& model : models_) {
    absorb(hash, model);
    if (const auto bytes = model_bytes(model, model, choice_.settings)) absorb(hash, *bytes);
  }
  for (const std::string& name : population_.names()) absorb(hash, name);
  for (const Scheme& scheme : schemes()) absorb(hash, scheme.name);
  for (std::size_t member = 0; member < population_.size(); ++member) {
    for (const double value : population_.member(member)) absorb(hash, fmt::format("{:.12g}", value));
  }
  return hash;
}

std::string Sweep::format_1_fingerprint(const std::string& settings_text) const {
  return fmt::format("s{:016x}", hash_of_cases(settings_text));
}

std::string Sweep::fingerprint(const std::string& settings_text) const {
  std::uint64_t hash = hash_of_cases(settings_text);
  absorb(hash, fingerprint_version);
  for (const std::string& model : models_) {
    if (is_builtin_model(model)) absorb(hash, builtin_text(model));
    try {
      const auto source = source_of(model, choice_.settings);
      for (const std::string& file : source->imported_files)
        absorb(hash, model_bytes(model, file, choice_.settings).value_or(""));
    } catch (const InputError& error) {
      absorb(hash, error.what());  // its rows say the same, and are stale once the fault is mended
    }
  }
  for (const Scheme& scheme : schemes()) absorb(hash, scheme.definition);
  for (std::size_t member = 0; member < population_.size() && !population_.label_names().empty(); ++member)
    absorb(hash, join(population_.labels(member), "\n"));
  if (const std::string& mesh = choice_.settings.mesh; !mesh.empty() && !is_generated_mesh(mesh)) {
    const Mesh loaded = load_mesh(mesh, choice_.settings.mesh_unit, 0, choice_.settings.mesh_arrays);
    absorb_values(hash, loaded.points);
    absorb_values(hash, loaded.corners);
    absorb_values(hash, loaded.fibres);
    absorb_values(hash, loaded.sheets);
  }
  return fmt::format("s{:016x}", hash);
}

CaseResult Sweep::run(std::size_t index) const {
  const std::size_t model = index / population_.size();
  CaseResult result{index, models_[model], population_.member(index % population_.size()), "failed", ""};
  try {
    const Study study = prepare(model, result.values);

    // From here on, a failure is the schemes' and not the file's.
    result.has_no_step = true;
    Analysis analysis = analyze(study, schemes());
    if (bisects_) observe(study, schemes(), analysis);
    result.lambda_min = analysis.lambda_min.value;
    result.stiffest_state = study.model().states[analysis.lambda_min.place.state].name;
    for (const auto& [name, theory, safe, observed] : analysis.schemes) {
      result.steps.push_back({safe.dt, theory ? std::optional(theory->dt) : std::nullopt, safe.limited_by,
                              observed ? std::optional(observed->stable) : std::nullopt,
                              observed ? observed->failed : std::nullopt, safe});
    }
    result.status = study.has_wave() ? "ok" : "no-wave";
    result.message = join(analysis.warnings, "; ");
    result.has_no_step = false;
  } catch (const SolverError& error) {
    result.has_no_step = true;  // as for a model that blows up before any scheme is tried
    result.message = error.what();
  } catch (const std::runtime_error& error) {
    result.message = error.what();
  }
  return result;
}

void SweepSummary::add(const CaseResult& result, bool keep_ratios) {
  constexpr std::size_t problems_shown = 10;
  ++cases;
  failed += result.status == "failed" ? 1 : 0;
  without_step += result.has_no_step ? 1 : 0;
  without_wave += result.status == "no-wave" ? 1 : 0;
  predicted += !result.steps.empty() && result.steps[0].details.evidence == Evidence::Predicted ? 1 : 0;
  by_other_methods += result.method != search_method ? 1 : 0;
  with_warnings += result.status == "ok" && !result.message.empty() ? 1 : 0;
  if (result.status != "ok" && first_problems.size() < problems_shown) first_problems.push_back(result);
  schemes.resize(std::max(schemes.size(), result.steps.size()));
  for (std::size_t k = 0; k < result.steps.size(); ++k) {
    const CaseSteps& steps = result.steps[k];
    if (!schemes[k].tightest || steps.safe < schemes[k].tightest->steps[k].safe) schemes[k].tightest = result;
    if (const auto& accurate = steps.details.accurate)
      schemes[k].accurate = std::min(*accurate, schemes[k].accurate.value_or(HUGE_VAL));
    schemes[k].velocity_error = WaveErrors{schemes[k].velocity_error, steps.details.errors.velocity}.worst();
    if (!keep_ratios || !steps.observed || result.status != "ok") continue;
    schemes[k].safe_ratios.emplace_back(steps.safe / *steps.observed, result.model);
    if (steps.theory) schemes[k].theory_ratios.push_back(*steps.theory / *steps.observed);
  }
}

std::size_t SweepSummary::unsafe(std::size_t scheme) const {
  const auto& ratios = schemes[scheme].safe_ratios;
  return static_cast<std::size_t>(
      std::count_if(ratios.begin(), ratios.end(), [](const auto& entry) { return entry.first > 1; }));
}

std::vector<std::string> expand_folders(const std::vector<std::string>& paths) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    if (std::error_code ignored; is_builtin_model(path) || !fs::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    std::vector<std::string> found;
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(path, fs::directory_options::skip_permission_denied)) {
      if (has_model_extension(entry.path().string())) found.push_back(entry.path().string());
    }
    if (found.empty()) throw InputError({path}, "is a folder with no .cellml, .mmt, .ode, .model or .xml file");
    std::sort(found.begin(), found.end());
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace dtcrit
