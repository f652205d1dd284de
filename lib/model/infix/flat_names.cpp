#include "lib/model/infix/flat_names.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"

namespace dtcrit::infix {

std::size_t FlatNames::declare(const std::string& name, std::size_t line) {
  const auto known = find(name);
  return known ? *known : redeclare(name, line);
}

std::size_t FlatNames::redeclare(const std::string& name, std::size_t line) {
  if (const auto known = find(name))
    source_.variables[*known].name += fmt::format("@{}", source_.variables[*known].where.line);
  Variable& variable = source_.variables.emplace_back();
  variable.name = name;
  variable.where = {source_.file, line};
  return indices_[name] = source_.variables.size() - 1;
}

std::optional<std::size_t> FlatNames::find(const std::string& name) const {
  const auto found = indices_.find(name);
  return found == indices_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::size_t> FlatNames::find_defined(const std::string& name) const {
  const auto found = find(name);
  return found && (source_.variables[*found].definition || source_.variables[*found].is_state) ? found : std::nullopt;
}

void FlatNames::bind_time(const std::vector<std::string>& names, bool is_in_ms) {
  source_.time = redeclare("time of the model", 0);
  if (is_in_ms) source_.variables[*source_.time].unit = si_unit("second")->scaled(1e-3);
  for (const std::string& name : names) {
    if (find(name) && !find_defined(name))
      source_.variables[*find(name)].definition = source_.value_of(*source_.time).id();
  }
}

void FlatNames::require_defined() const {
  constexpr std::size_t most_named = 20;
  std::vector<std::string> defined;
  for (const auto& [name, index] : indices_) {
    if (find_defined(name)) defined.push_back(name);
  }
  std::vector<InputError> faults;
  for (std::size_t v = 0; v < source_.variables.size() && faults.size() < most_named; ++v) {
    const Variable& variable = source_.variables[v];
    if (variable.definition || v == source_.time) continue;
    faults.emplace_back(variable.where, variable.is_state ? fmt::format("the state '{}' has no equation", variable.name)
                                                          : fmt::format("'{}' is not defined{}", variable.name,
                                                                        suggestion(variable.name, defined)));
  }
  if (!faults.empty()) throw InputErrors(faults);
}

}  // namespace dtcrit::infix
