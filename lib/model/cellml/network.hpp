#pragma once

#include <map>

#include "lib/model/cellml/units.hpp"

namespace dtcrit::cellml {

struct NetworkVariable {
  const Element* element;
  std::size_t component;
  Unit unit;
  std::size_t quantity;  ///< the same for all variables that are connected to each other

  /// CellML 1 only: it gets its value through a connection, so no equation here may define it.
  [[nodiscard]] bool is_received() const {
    return (*element)["public_interface"] == "in" || (*element)["private_interface"] == "in";
  }
};

struct NetworkComponent {
  std::string name;
  UnitScope scope;
  std::map<std::string, std::size_t> variables;
};

/// The components of a model with its imports expanded, and their variables joined along connections.
struct Network {
  std::vector<NetworkComponent> components;
  std::vector<NetworkVariable> variables;

  [[nodiscard]] std::string name_of(std::size_t variable) const;
  /// The variable of a component that `user` names.
  [[nodiscard]] std::size_t find(std::size_t component, const std::string& name, const Element& user) const;
};

Network build_network(const Document& document, UnitResolver& units, Faults& faults);

}  // namespace dtcrit::cellml
