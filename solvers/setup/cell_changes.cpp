#include "solvers/setup/cell_changes.hpp"

#include "lib/model/arithmetic.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

std::string plain(std::string_view name) {
  std::string letters = replace_all(lower_case(name.substr(name.rfind('.') + 1)), "_", "");
  // openCARP's two names for the factor on the ultrarapid potassium current.
  return letters == "factorgkur" || letters == "blfikur" ? "gkurfactor" : letters;
}

std::size_t find_changed(const CellChange& change, const ModelSource& source) {
  try {
    return source.find(change.name);
  } catch (const InputError& error) {
    std::vector<std::size_t> matches;
    for (std::size_t v = 0; v < source.variables.size(); ++v) {
      if (!source.variables[v].alias_of && plain(source.variables[v].name) == plain(change.name)) matches.push_back(v);
    }
    if (matches.size() == 1 && change.name.find('.') == std::string::npos) return matches[0];
    throw InputError(change.where, error.what());
  }
}

}  // namespace

void apply_changes(const std::vector<CellChange>& changes, ModelSource& source) {
  for (const CellChange& change : changes) {
    Variable& variable = source.variables[source.owner(find_changed(change, source))];
    std::optional<NodeId>& value = variable.is_state || !variable.definition ? variable.initial : variable.definition;
    if (!value) throw InputError(change.where, variable.name + " has no value to change");
    const Expr offset = source.graph.constant(change.offset);
    value = (change.factor == 0 ? offset : Expr(source.graph, *value) * change.factor + offset).id();
  }
}

}  // namespace dtcrit
