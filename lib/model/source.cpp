#include "lib/model/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/arithmetic.hpp"
#include "lib/model/model.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

std::size_t find_name(const std::vector<std::string>& names, const std::string& wanted, std::string_view kind,
                      const Location& file) {
  std::vector<std::string> matches;
  const auto collect = [&](const auto& is_match) {
    if (matches.empty()) std::ranges::copy_if(names, std::back_inserter(matches), is_match);
  };
  collect([&](const std::string& name) { return name == wanted; });
  collect([&](const std::string& name) { return name.ends_with("." + wanted); });
  collect([&](const std::string& name) { return ("." + lower_case(name)).ends_with("." + lower_case(wanted)); });
  if (matches.empty()) throw InputError(file, fmt::format("has no {} '{}'{}", kind, wanted, suggestion(wanted, names)));
  if (matches.size() > 1) throw InputError(file, fmt::format("'{}' could be any of {}", wanted, join(matches, ", ")));
  return static_cast<std::size_t>(std::ranges::find(names, matches[0]) - names.begin());
}

}  // namespace

Expr convert(Expr value, const Unit& from, const Unit& to) {
  return value * (from.factor / to.factor) + (from.shift - to.shift) / to.factor;
}

std::size_t ModelSource::find(const std::string& wanted) const {
  std::vector<std::string> names;
  std::vector<std::size_t> owners;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    if (variables[v].name == wanted) return v;
    if (variables[v].alias_of) continue;
    names.push_back(variables[v].name);
    owners.push_back(v);
  }
  return owners[find_name(names, wanted, "variable", {file})];
}

std::size_t Model::find_state(const std::string& wanted) const {
  std::vector<std::string> names;
  for (const State& state : states) names.push_back(state.name);
  return find_name(names, wanted, "state", {file});
}

}  // namespace dtcrit
