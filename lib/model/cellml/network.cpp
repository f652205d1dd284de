#include "lib/model/cellml/network.hpp"

#include <fmt/format.h>

#include <set>

#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

class NetworkBuilder {
 public:
  NetworkBuilder(UnitResolver& units, Faults& faults) : units_(units), faults_(faults) {}

  Network run(const Document& document) {
    names_.insert(document.component_order.begin(), document.component_order.end());
    expand(document, "", "");
    for (std::size_t v = 0; v < network_.variables.size(); ++v) network_.variables[v].quantity = representative(v);
    return std::move(network_);
  }

 private:
  static bool descends_from(const Document& document, std::string component, const std::string& ancestor) {
    while (!component.empty() && component != ancestor) component = document.parent_of(component);
    return component == ancestor;
  }

  /// Adds `top` under the name `alias`, with all that it encapsulates; an empty `top` is the whole document.
  std::map<std::string, std::size_t> expand(const Document& document, const std::string& top,
                                            const std::string& alias) {
    units_.check_definitions({&document});
    std::map<std::string, std::size_t> added;
    for (const std::string& name : document.component_order) {
      if (!descends_from(document, name, top)) continue;
      const std::string shown = top.empty() ? name : name == top ? alias : unused_name(name, alias);
      const auto& [element, imported_from] = document.components.at(name);
      added[name] = imported_from == nullptr ? add_component(shown, {&document, element})
                                             : import(*element, *imported_from, shown);
    }
    for (const Connection& connection : document.connections) {
      if (added.contains(connection.first_component) && added.contains(connection.second_component)) {
        faults_.attempt([&] {
          connect(document, connection, added[connection.first_component], added[connection.second_component]);
        });
      }
    }
    return added;
  }

  std::string unused_name(std::string name, const std::string& importer) {
    while (!names_.insert(name).second) name.insert(0, importer + "_");
    return name;
  }

  std::size_t import(const Element& element, const Document& from, const std::string& alias) {
    const std::string wanted = element["component_ref"];
    if (!from.components.contains(wanted)) {
      invalid(element, fmt::format("{} has no component '{}'{}", from.root.where.file, wanted,
                                   suggestion(wanted, from.component_order)));
    }
    return expand(from, wanted, alias).at(wanted);
  }

  std::size_t add_component(const std::string& name, const UnitScope& scope) {
    const std::size_t index = network_.components.size();
    if (index >= limits::components)
      throw InputError(scope.component->where,
                       fmt::format("the model has more than the limit of {} components", limits::components));
    units_.check_definitions(scope);
    NetworkComponent component{name, scope, {}};
    for (const Element* element : scope.component->all("variable")) {
      const Element& declaration = *element;
      const std::size_t next = network_.variables.size();
      if (!component.variables.try_emplace(declaration["name"], next).second)
        invalid(declaration, fmt::format("the variable '{}' is declared twice", declaration["name"]));
      const NetworkVariable& variable =
          network_.variables.emplace_back(NetworkVariable{element, index, unit_of(declaration, scope), next});
      if (declaration["public_interface"] == "in" && declaration["private_interface"] == "in")
        invalid(declaration, "a variable cannot be 'in' on both interfaces");
      if (variable.is_received() && declaration.attribute("initial_value"))
        faults_.slip(declaration.where, "an 'in' variable cannot have an initial value",
                     "the value that it receives is used");
    }
    network_.components.push_back(std::move(component));
    return index;
  }

  Unit unit_of(const Element& declaration, const UnitScope& scope) {
    const std::string name = declaration["units"];
    Unit unit{1, 0, {{name, 1}}};
    faults_.attempt([&] { unit = units_.named(name, scope, declaration); });
    return unit;
  }

  std::size_t representative(std::size_t variable) {
    auto& variables = network_.variables;
    while (variables[variable].quantity != variable) {
      variable = variables[variable].quantity = variables[variables[variable].quantity].quantity;
    }
    return variable;
  }

  void connect(const Document& document, const Connection& connection, std::size_t first, std::size_t second) {
    const auto& [element, first_name, second_name] = connection;
    const bool first_is_parent = document.parent_of(second_name) == first_name;
    const bool second_is_parent = document.parent_of(first_name) == second_name;
    if (!first_is_parent && !second_is_parent && document.parent_of(first_name) != document.parent_of(second_name)) {
      invalid(*element,
              fmt::format("'{}' and '{}' are hidden from each other by encapsulation", first_name, second_name));
    }
    for (const Element* map : element->all("map_variables"))
      faults_.attempt([&] { join_variables(document, map, {first, first_is_parent}, {second, second_is_parent}); });
  }

  /// Each side is a component, and whether it is the other's parent.
  void join_variables(const Document& document, const Element* map, std::pair<std::size_t, bool> one,
                      std::pair<std::size_t, bool> other) {
    const auto [first, first_is_parent] = one;
    const auto [second, second_is_parent] = other;
    const std::size_t a = network_.find(first, (*map)["variable_1"], *map);
    const std::size_t b = network_.find(second, (*map)["variable_2"], *map);
    const std::string a_side = interface_of(a, first_is_parent ? "private" : "public", *map);
    const std::string b_side = interface_of(b, second_is_parent ? "private" : "public", *map);
    const std::string both = fmt::format("{} and {}", network_.name_of(a), network_.name_of(b));
    if (!document.is_version_2()) {
      if (a_side == b_side) invalid(*map, fmt::format("{} are both '{}'", both, a_side));
      const auto [receiver, supplier] = a_side == "in" ? std::pair(a, b) : std::pair(b, a);
      if (const auto [known, is_new] = suppliers_.try_emplace(receiver, supplier); !is_new) {
        const std::string cause = fmt::format("{} gets a value from two connections", network_.name_of(receiver));
        if (known->second != supplier) invalid(*map, cause);
        faults_.slip(map->where, cause, "both bring the same variable");
      }
    }
    if (!network_.variables[a].unit.converts_to(network_.variables[b].unit)) {
      throw InputError(map->where, fmt::format("{} are connected, but '{}' cannot be converted to '{}'", both,
                                               (*network_.variables[a].element)["units"],
                                               (*network_.variables[b].element)["units"]));
    }
    const std::size_t a_root = representative(a);
    const std::size_t b_root = representative(b);
    network_.variables[std::max(a_root, b_root)].quantity = std::min(a_root, b_root);
  }

  [[nodiscard]] std::string interface_of(std::size_t variable, const std::string& side, const Element& map) const {
    const Element& element = *network_.variables[variable].element;
    if (element["interface"].find(side) != std::string::npos) return side;
    std::string direction = element[side + "_interface"];
    if (direction == "in" || direction == "out") return direction;
    const std::string cause = fmt::format("{} is connected, but has no {} interface", network_.name_of(variable), side);
    // Only a variable with a value of its own plainly gives that value.
    if (!element.attribute("initial_value")) invalid(map, cause);
    faults_.slip(map.where, cause, "it is taken to supply its value");
    return "out";
  }

  UnitResolver& units_;
  Faults& faults_;
  Network network_;
  std::set<std::string> names_;
  std::map<std::size_t, std::size_t> suppliers_;
};

}  // namespace

std::string Network::name_of(std::size_t variable) const {
  return components[variables[variable].component].name + "." + (*variables[variable].element)["name"];
}

std::size_t Network::find(std::size_t component, const std::string& name, const Element& user) const {
  const auto& declared = components[component].variables;
  if (const auto found = declared.find(name); found != declared.end()) return found->second;
  std::vector<std::string> known;
  known.reserve(declared.size());
  for (const auto& entry : declared) known.push_back(entry.first);
  invalid(user, fmt::format("the component '{}' has no variable '{}'{}", components[component].name, name,
                            suggestion(name, known)));
}

Network build_network(const Document& document, UnitResolver& units, Faults& faults) {
  return NetworkBuilder(units, faults).run(document);
}

}  // namespace dtcrit::cellml
