#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dtcrit/errors.hpp"

namespace dtcrit::cellml {

struct Attribute {
  std::string space;  ///< the namespace's URI
  std::string name;
  std::string value;
};

/// An XML element, free of the parser's types.
struct Element {
  std::string space;
  std::string name;
  Location where;
  std::vector<Attribute> attributes;
  std::vector<Element> children;
  std::vector<std::string> texts;  ///< before, between and after the children

  [[nodiscard]] std::optional<std::string> attribute(std::string_view wanted, std::string_view in_space = "") const;
  /// The value of an attribute that the grammar check has found to be there.
  [[nodiscard]] std::string operator[](std::string_view wanted) const { return attribute(wanted).value_or(""); }
  /// The children with this name in the element's own namespace.
  [[nodiscard]] std::vector<const Element*> all(std::string_view wanted) const;
};

/// Parses decoded text. Touches neither the network nor any other file.
Element parse_xml(std::string_view text, const std::string& file);

/// Refuses a file that breaks a rule of CellML.
[[noreturn]] void invalid(const Element& element, const std::string& cause);

}  // namespace dtcrit::cellml
