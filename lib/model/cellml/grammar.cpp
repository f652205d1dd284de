#include "lib/model/cellml/grammar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

/// Lists are separated by spaces.
struct Rule {
  std::string_view element;  ///< "parent/name" where the parent matters
  std::string_view required;
  std::string_view optional;
  std::string_view children;
};

constexpr auto version_1_rules = std::to_array<Rule>({
    {"model", "name", "", "import units component group connection"},
    {"import", "", "", "units component"},
    {"import/units", "name units_ref", "", ""},
    {"import/component", "name component_ref", "", ""},
    {"units", "name", "base_units", "unit"},
    {"unit", "units", "prefix exponent multiplier offset", ""},
    {"component", "name", "", "units variable reaction math"},
    {"variable", "name units", "initial_value public_interface private_interface", ""},
    {"group", "", "", "relationship_ref component_ref"},
    {"relationship_ref", "", "relationship name", ""},
    {"component_ref", "component", "", "component_ref"},
    {"connection", "", "", "map_components map_variables"},
    {"map_components", "component_1 component_2", "", ""},
    {"map_variables", "variable_1 variable_2", "", ""},
    {"reaction", "", "reversible", "variable_ref"},
    {"variable_ref", "variable", "", "role"},
    {"role", "role", "direction delta_variable stoichiometry", "math"},
});

constexpr auto version_2_rules = std::to_array<Rule>({
    {"model", "name", "id", "import units component encapsulation connection"},
    {"import", "", "id", "units component"},
    {"import/units", "name units_ref", "id", ""},
    {"import/component", "name component_ref", "id", ""},
    {"units", "name", "id", "unit"},
    {"unit", "units", "id prefix exponent multiplier", ""},
    {"component", "name", "id", "variable reset math"},
    {"variable", "name units", "id initial_value interface", ""},
    {"encapsulation", "", "id", "component_ref"},
    {"component_ref", "component", "id", "component_ref"},
    {"connection", "component_1 component_2", "id", "map_variables"},
    {"map_variables", "variable_1 variable_2", "id", ""},
    {"reset", "variable test_variable order", "id", "test_value reset_value"},
    {"test_value", "", "id", "math"},
    {"reset_value", "", "id", "math"},
});

/// Attributes with a fixed set of values.
constexpr auto choices = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"public_interface", "in out none"},
    {"private_interface", "in out none"},
    {"interface", "public private public_and_private none"},
    {"base_units", "yes no"},
    {"reversible", "yes no"},
    {"relationship", "encapsulation containment"},
});

bool listed(std::string_view list, const std::string& word) {
  return word.find(' ') == std::string::npos && fmt::format(" {} ", list).find(" " + word + " ") != std::string::npos;
}

bool is_identifier(const std::string& name) {
  const auto alphanumeric = [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  };
  return std::any_of(name.begin(), name.end(), alphanumeric) &&
         std::all_of(name.begin(), name.end(), [&](char c) { return c == '_' || alphanumeric(c); });
}

bool is_cellml(std::string_view space) { return space == cellml_1_0 || space == cellml_1_1 || space == cellml_2_0; }

template <class Rules>
const Rule& rule_for(const Rules& rules, const std::string& parent, const std::string& name) {
  const std::string qualified = parent + "/" + name;
  for (const std::string& key : {qualified, name}) {
    for (const Rule& rule : rules) {
      if (rule.element == key) return rule;
    }
  }
  throw std::logic_error("the grammar has no rule for " + name);
}

void check_attributes(const Element& element, const Rule& rule) {
  for (const std::string& name : words(rule.required)) {
    if (!element.attribute(name)) invalid(element, fmt::format("<{}> needs the attribute '{}'", element.name, name));
  }
  for (const auto& [space, name, value] : element.attributes) {
    if (!space.empty() && !is_cellml(space) && space != mathml_space) continue;
    if (!space.empty() || (!listed(rule.required, name) && !listed(rule.optional, name))) {
      invalid(element, fmt::format("<{}> cannot have the attribute '{}'{}", element.name, name,
                                   space.empty() ? suggestion(name, words(rule.optional)) : " with a prefix"));
    }
    // The model's own name is only ever shown, so any text will do.
    if (name == "name" && element.name != "model" && !is_identifier(value))
      invalid(element, fmt::format("'{}' is not a valid name", value));
    for (const auto& [attribute, values] : choices) {
      if (attribute == name && !listed(values, value))
        invalid(element, fmt::format("{} is '{}', but must be one of: {}", name, value, values));
    }
  }
}

void check_element(const Element& element, const std::string& parent, Faults& faults) {
  const Rule& rule = element.space == cellml_2_0 ? rule_for(version_2_rules, parent, element.name)
                                                 : rule_for(version_1_rules, parent, element.name);
  faults.attempt([&] {
    check_attributes(element, rule);
    if (!trim(join(element.texts, "")).empty()) invalid(element, fmt::format("<{}> cannot contain text", element.name));
  });
  for (const Element& child : element.children) {
    // Other namespaces are extensions, but <math> or <variable> in the wrong one must not be dropped quietly.
    const bool allowed = listed(rule.children, child.name);
    if (!is_cellml(child.space) && child.space != mathml_space && !child.space.empty() &&
        !(allowed && child.name == "math"))
      continue;
    const bool is_in_place = faults.attempt([&] {
      if (!allowed) invalid(child, fmt::format("<{}> cannot be inside <{}>", child.name, element.name));
      const std::string_view expected = child.name == "math" ? mathml_space : element.space;
      if (child.space != expected)
        invalid(child, fmt::format("<{}> must be in the namespace {}", child.name, expected));
    });
    if (is_in_place && child.name != "math") check_element(child, element.name, faults);
  }
}

}  // namespace

void check_grammar(const Element& root, Faults& faults) {
  if (root.name != "model" || !is_cellml(root.space)) {
    throw InputError(root.where,
                     fmt::format("is XML but not CellML 1.0, 1.1 or 2.0: its root is <{}> in the namespace '{}'",
                                 root.name, root.space));
  }
  check_element(root, "", faults);
  faults.refuse_if_any();
}

}  // namespace dtcrit::cellml
