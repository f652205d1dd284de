#include "solvers/setup/model_access.hpp"

#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "lib/support/input_guard.hpp"

namespace dtcrit {

std::shared_ptr<const ModelSource> source_of(const std::string& name_or_path, const Settings& settings) {
  const auto held = settings.held_models.find(name_or_path);
  if (held == settings.held_models.end()) return std::make_shared<ModelSource>(read_model(name_or_path));
  for (const auto& [file, bytes] : held->second->files()) InputGuard::note_input(file);
  return held->second->source();
}

Cell build_cell(const ModelSource& source, const Settings& settings) {
  for (const auto& [name, held] : settings.held_models) {
    if (held->source().get() == &source) return held->cell(settings.read_model_options());
  }
  return Cell(build_model(source, settings.read_model_options()));
}

std::optional<std::string> model_bytes(const std::string& model, const std::string& file, const Settings& settings) {
  if (const auto held = settings.held_models.find(model); held != settings.held_models.end()) {
    const auto& files = held->second->files();
    const auto found = files.find(file == model ? held->second->source()->file : file);
    return found == files.end() ? std::nullopt : std::optional(found->second);
  }
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored) ||
      std::filesystem::file_size(file, ignored) > limits::text_file_bytes)
    return std::nullopt;
  return read_bytes(file);
}

}  // namespace dtcrit
