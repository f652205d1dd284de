#pragma once

#include <map>

#include "lib/model/cellml/document.hpp"
#include "lib/model/unit.hpp"

namespace dtcrit::cellml {

/// Where a unit's name is looked up: in the component (if any), then in its document, then among the SI units.
struct UnitScope {
  const Document* document;
  const Element* component = nullptr;
};

/// Reduces unit definitions to SI base units, each once.
class UnitResolver {
 public:
  /// `user` is the element that names the unit, for messages.
  Unit named(const std::string& name, const UnitScope& scope, const Element& user);
  /// Whether the name stands for any units in the scope.
  [[nodiscard]] static bool is_defined(const std::string& name, const UnitScope& scope);

  /// Checks every definition that stands directly in the scope, used or not.
  void check_definitions(const UnitScope& scope);

 private:
  Unit defined_by(const Element& units, const UnitScope& scope);
  Unit factor_of(const Element& unit, const UnitScope& scope, bool alone);

  std::map<const Element*, Unit> resolved_;
  std::vector<const Element*> resolving_;
};

}  // namespace dtcrit::cellml
