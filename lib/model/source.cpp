#include "lib/model/source.hpp"

#include <fmt/core.h>

#include "lib/model/arithmetic.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

Expr convert(Expr value, const Unit& from, const Unit& to) {
  return value * (from.factor / to.factor) + (from.shift - to.shift) / to.factor;
}

std::size_t ModelSource::find(const std::string& wanted) const {
  std::vector<std::string> names;
  std::vector<std::string> matching_names;
  std::size_t match = 0;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const Variable& variable = variables[v];
    if (variable.name == wanted) return v;
    if (variable.alias_of) continue;
    names.push_back(variable.name);
    if (variable.name.ends_with("." + wanted)) {
      match = v;
      matching_names.push_back(variable.name);
    }
  }
  const bool is_exact = !matching_names.empty();
  for (std::size_t v = 0; v < variables.size() && !is_exact; ++v) {
    if (variables[v].alias_of || !("." + lower_case(variables[v].name)).ends_with("." + lower_case(wanted))) continue;
    match = v;
    matching_names.push_back(variables[v].name);
  }
  if (matching_names.size() == 1) return match;
  if (matching_names.empty())
    throw InputError({file}, fmt::format("has no variable '{}'{}", wanted, suggestion(wanted, names)));
  throw InputError({file}, fmt::format("'{}' could be any of {}", wanted, join(matching_names, ", ")));
}

}  // namespace dtcrit
