#include <fmt/format.h>

#include <algorithm>

#include "analysis/toolkit/parts.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::toolkit {
namespace {

std::vector<std::string> names_in(const std::vector<SettingGroup>& groups) {
  std::vector<std::string> names;
  for (const SettingKey& key : setting_keys()) {
    if (std::ranges::count(groups, key.group) > 0) names.emplace_back(key.name);
  }
  return names;
}

void apply(const Options& options, const std::vector<std::string>& names, const std::string& taker,
           Settings& settings) {
  for (const auto& [name, text] : options) {
    if (std::ranges::count(names, replace_all(name, "_", "-")) == 0) {
      const std::string nearest = suggestion(name, names);
      throw InputError(fmt::format("{} has no option '{}'{}", taker, name,
                                   nearest.empty() ? "; it has " + join(names, ", ") : nearest));
    }
    settings.set(name, text);
  }
}

}  // namespace

std::vector<std::string> model_option_names() { return names_in({SettingGroup::Model}); }

std::vector<std::string> trajectory_option_names() { return names_in({SettingGroup::Tissue}); }

std::vector<std::string> scheme_option_names() {
  return words("substeps gates-first adaptive-substeps theta splitting-theta method clamp");
}

Settings settings_from(const Options& options, const std::vector<std::string>& names, const std::string& taker) {
  Settings settings;
  apply(options, names, taker, settings);
  return settings;
}

Settings settings_for(const Model& model, const Options& options, const std::vector<SettingGroup>& groups,
                      const std::string& taker, const Watcher& watcher) {
  const Model::Parts& parts = model.parts();
  Settings settings = settings_from(parts.options, model_option_names(), "a model");
  std::vector<std::string> names = names_in(groups);
  // The scheme is an argument of its own.
  std::erase(names, "scheme");
  std::erase(names, "simulator");
  apply(options, names, taker, settings);
  settings.model_name = parts.given;
  settings.held_models[parts.given] = parts.held;
  settings.progress = watcher.progress;
  settings.checkpoint = watcher.checkpoint;
  return settings;
}

void add_remarks(const Settings& settings, std::vector<std::string>& warnings) {
  for (const std::string& assumption : settings.assumptions) warnings.push_back("assumed: " + assumption);
  for (const SettingKey& key : setting_keys()) {
    if (key.name != "threads" && settings.use->was_given(key.name) && !settings.use->was_read(key.name))
      warnings.push_back(describe_ignored(key.name));
  }
}

}  // namespace dtcrit::toolkit
