#include "solvers/setup/cell_changes.hpp"

#include <algorithm>
#include <map>

#include "lib/model/arithmetic.hpp"
#include "lib/model/builtin.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

/// A parameter of one of openCARP's models that a built-in model has under another name, or only as a factor in one of
/// its equations.
struct Synonym {
  std::string_view family, theirs, ours;
  std::optional<double> value{};     ///< if set, ours is in proportion to theirs, which has this value
  bool is_above_zero_alone = false;  ///< it acts only at potentials above 0 mV
};

constexpr auto synonyms = std::to_array<Synonym>({
    {"ten-tusscher-2006", "knak", "PNaK"},
    {"ten-tusscher-2006", "Vleak", "calcium.leak", 0.00036},
    {"ten-tusscher-2006", "Vrel", "calcium.release", 0.102},
    {"ten-tusscher-2006", "Vxfer", "calcium.transfer", 0.0038},
    {"ten-tusscher-2006", "scl_tau_f", "ical.f.tau", 1, true},
    {"courtemanche-1998", "factorGKur", "gKur_factor"},
    {"courtemanche-1998", "blf_i_Kur", "gKur_factor"},
    {"drouhard-roberge", "Gsi", "gs"},
    {"ohara-rudy-2011", "Gncx", "gNaCa"},
    {"ohara-rudy-2011", "GKb", "gbK"},
    {"tor-ord-2019", "Gncx", "gNaCa"},
    {"tor-ord-2019", "GKb", "gbK"},
    {"aliev-panfilov-mv", "epsilon", "eps0"},
});

std::string plain(std::string_view name) { return replace_all(lower_case(name.substr(name.rfind('.') + 1)), "_", ""); }

const Synonym* synonym_of(const CellChange& change, const ModelSource& source) {
  const auto* found = std::ranges::find_if(synonyms, [&](const Synonym& own) {
    return is_builtin_model(source.file) && own.family == family_of(source.file) &&
           plain(own.theirs) == plain(change.name);
  });
  return found == synonyms.end() ? nullptr : found;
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
    throw InputError(
        change.where,
        error.what() + std::string(is_builtin_model(source.file) ? " (--model NAME=FILE gives your own model)" : ""));
  }
}

}  // namespace

std::optional<CellChange> parse_change(const std::string& item) {
  const std::size_t at = item.find_first_of("=+-*/");
  if (at == 0 || at == std::string::npos) return std::nullopt;
  const bool is_share = item.ends_with('%');
  const auto number = parse_number(trim(item.substr(at + 1, item.size() - at - (is_share ? 2 : 1))));
  if (!number || !std::isfinite(*number)) return std::nullopt;
  const std::string name(trim(item.substr(0, at)));
  const char operation = item[at];
  const double value = (operation == '-' ? -1 : 1) * *number / (is_share ? 100 : 1);
  if (operation == '=') return is_share ? CellChange{name, value} : CellChange{name, 0, value};
  if (operation == '+' || operation == '-') return is_share ? CellChange{name, 1 + value} : CellChange{name, 1, value};
  if (is_share || (operation == '/' && value == 0)) return std::nullopt;
  return CellChange{name, operation == '*' ? value : 1 / value};
}

void apply_changes(const std::vector<CellChange>& changes, ModelSource& source) {
  std::map<const Synonym*, double> factors;  // the new values of those that are no constants of ours
  for (CellChange change : changes) {
    const Synonym* synonym = synonym_of(change, source);
    if (synonym != nullptr && synonym->value) {
      double& value = factors.try_emplace(synonym, *synonym->value).first->second;
      value = value * change.factor + change.offset;
      continue;
    }
    if (synonym != nullptr) change.name = synonym->ours;
    Variable& variable = source.variables[source.owner(find_changed(change, source))];
    std::optional<NodeId>& value = variable.is_state || !variable.definition ? variable.initial : variable.definition;
    if (!value) throw InputError(change.where, variable.name + " has no value to change");
    const Expr offset = source.graph.constant(change.offset);
    value = (change.factor == 0 ? offset : Expr(source.graph, *value) * change.factor + offset).id();
  }
  for (const auto& [synonym, value] : factors) {
    std::optional<NodeId>& definition = source.variables[source.find(std::string(synonym->ours))].definition;
    Expr factor = source.graph.constant(value / synonym->value.value_or(1));
    if (synonym->is_above_zero_alone) factor = select(source.value_of(source.find("membrane.V")) > 0, factor, 1);
    definition = (Expr(source.graph, definition.value_or(0)) * factor).id();
  }
}

std::string family_of(const std::string& model) {
  if (!is_builtin_model(model)) return model;
  std::string name = lower_case(model);
  const std::size_t dash = name.rfind('-');
  return dash != std::string::npos && std::ranges::count(words("endo mid epi"), name.substr(dash + 1)) > 0
             ? name.substr(0, dash)
             : name;
}

bool set_cell_type(CellRegion& region, const std::string& type) {
  region.cell_type = type;
  const std::string typed = family_of(region.source) + "-" + type;
  const bool has_type = is_builtin_model(region.source) && is_builtin_model(typed);
  if (has_type) region.source = typed;
  return has_type;
}

}  // namespace dtcrit
