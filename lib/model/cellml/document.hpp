#pragma once

#include <filesystem>
#include <map>
#include <memory>

#include "lib/model/cellml/faults.hpp"
#include "lib/model/cellml/xml.hpp"

namespace dtcrit::cellml {

struct Document;

/// Where a name is defined: here, or under another name in an imported document.
struct Definition {
  const Element* element;
  const Document* imported_from = nullptr;
};

struct Connection {
  const Element* element;
  std::string first_component;
  std::string second_component;
};

/// One CellML file, checked and indexed by name. It points into itself, so it stays where it was made.
struct Document {
  Element root;
  std::map<std::string, Definition> units;
  std::map<std::string, Definition> components;
  std::vector<std::string> component_order;
  std::map<std::string, std::string> parents;  ///< in the encapsulation hierarchy
  std::vector<Connection> connections;

  [[nodiscard]] bool is_version_2() const;
  [[nodiscard]] std::string parent_of(const std::string& component) const;
};

/// A file and all that it imports. Imports are local files, relative to the importing one.
class Documents {
 public:
  Documents(std::string_view text, const std::string& file, Faults& faults)
      : faults_(faults), main_(&add(text, file)) {}

  [[nodiscard]] const Document& main() const { return *main_; }
  [[nodiscard]] std::vector<std::string> imported_files() const;

 private:
  const Document& add(std::string_view text, const std::filesystem::path& file);
  const Document& import(const Element& element, const std::filesystem::path& importer);

  Faults& faults_;
  std::map<std::filesystem::path, std::unique_ptr<Document>> loaded_;
  std::vector<std::filesystem::path> loading_;
  const Document* main_;
};

}  // namespace dtcrit::cellml
