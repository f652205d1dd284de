#include "solvers/setup/model_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "lib/model/builtin.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/cell_changes.hpp"

namespace dtcrit {

namespace {

struct GivenModel {
  std::string name, type, source;

  [[nodiscard]] bool is_for(const CellRegion& region) const {
    return lower_case(region.model) == lower_case(name) && (type.empty() || type == region.cell_type);
  }
};

GivenModel parse_given_model(const std::string& text, const Setup& setup) {
  if (setup.file.empty()) throw InputError("--model applies to a set-up file: a .par, .ini or .toml");
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw InputError(fmt::format("--model: '{}' is not of the form NAME=FILE", text));
  GivenModel given{text.substr(0, equals), "", text.substr(equals + 1)};
  const auto is_used = [&] {
    return std::ranges::any_of(setup.cells, [&](const CellRegion& region) { return given.is_for(region); });
  };
  if (const std::size_t colon = given.name.rfind(':'); !is_used() && colon != std::string::npos)
    given = {given.name.substr(0, colon), lower_case(given.name.substr(colon + 1)), given.source};
  if (is_used()) return given;
  std::set<std::string> names;
  for (const CellRegion& region : setup.cells)
    names.insert(region.model + (given.type.empty() || region.cell_type.empty() ? "" : ":" + region.cell_type));
  throw InputError(fmt::format("--model: {} has no cell model '{}', only {}", setup.file, text.substr(0, equals),
                               fmt::join(names, ", ")));
}

/// Returns whether the region's cell type, if it has one, is seen to.
bool replace_model(const GivenModel& given, CellRegion& region, Settings& settings) {
  if (family_of(region.source) != family_of(given.source)) {
    if (!region.builtin_changes_are.empty())
      settings.assume(fmt::format("{} is taken to have {}", given.source, region.builtin_changes_are));
    region.builtin_changes.clear();
  }
  region.source = given.source;
  const bool names_no_type = lower_case(family_of(given.source)) == lower_case(given.source);
  return region.cell_type.empty() || !given.type.empty() || (names_no_type && set_cell_type(region, region.cell_type));
}

void settle_questions(const GivenModel& given, Settings& settings) {
  const std::string option = "model " + lower_case(given.name);
  for (const Question& question : settings.questions) {
    if (std::ranges::count(question.options, option) > 0)
      settings.assume(fmt::format("{} is taken to make up for this: {}", given.source, question.what));
  }
  settings.settle(option);
}

}  // namespace

void give_model_files(const std::vector<std::string>& given, Setup& setup) {
  std::vector<GivenModel> models;
  models.reserve(given.size());
  for (const std::string& text : given)
    settle_questions(models.emplace_back(parse_given_model(text, setup)), setup.settings);
  std::stable_partition(models.begin(), models.end(), [](const GivenModel& model) { return model.type.empty(); });

  std::map<std::pair<std::string, std::string>, std::set<std::string>> types_of_one_file;
  for (CellRegion& region : setup.cells) {
    const auto last =
        std::find_if(models.rbegin(), models.rend(), [&](const GivenModel& model) { return model.is_for(region); });
    if (last != models.rend() && !replace_model(*last, region, setup.settings))
      types_of_one_file[{region.model, region.source}].insert(region.cell_type);
  }
  for (const auto& [names, types] : types_of_one_file) {
    const auto& [model, source] = names;
    if (types.size() == 1)
      setup.settings.assume(fmt::format("the set-up's cells of {} are of the type {}, and {} is run as it is", model,
                                        *types.begin(), source));
    else
      setup.settings.ask({fmt::format("{} has cells of the types {}, and {} alone was run for them all", setup.file,
                                      fmt::join(types, ", "), source),
                          {},
                          fmt::format("--model {}:TYPE=FILE, for each type", model)});
  }
}

}  // namespace dtcrit
