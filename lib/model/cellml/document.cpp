#include "lib/model/cellml/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "lib/model/cellml/grammar.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

namespace fs = std::filesystem;

fs::path identity_of(const fs::path& file) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(file, ignored), ignored);
}

std::string percent_decoded(const std::string& link) {
  std::string path;
  for (std::size_t at = 0; at < link.size(); ++at) {
    unsigned code = 0;
    const char* digits = link.data() + at + 1;
    const bool escaped =
        link[at] == '%' && at + 2 < link.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    path += escaped ? static_cast<char>(code) : link[at];
    if (escaped) at += 2;
  }
  return path;
}

void index_names(Document& document, const Element& holder, const Document* imported_from) {
  for (const Element* units : holder.all("units")) {
    if (!document.units.try_emplace((*units)["name"], Definition{units, imported_from}).second) {
      invalid(*units, fmt::format("the units '{}' are defined twice", (*units)["name"]));
    }
  }
  for (const Element* component : holder.all("component")) {
    const std::string name = (*component)["name"];
    if (!document.components.try_emplace(name, Definition{component, imported_from}).second) {
      invalid(*component, fmt::format("the component '{}' is defined twice", name));
    }
    document.component_order.push_back(name);
  }
}

std::string component_named_by(const Document& document, const Element& element, std::string_view attribute) {
  std::string name = element[attribute];
  if (!document.components.contains(name)) {
    invalid(element, fmt::format("there is no component '{}'{}", name, suggestion(name, document.component_order)));
  }
  return name;
}

void index_hierarchy(Document& document, const Element& holder, const std::string& parent, bool encapsulates,
                     Faults& faults) {
  for (const Element* reference : holder.all("component_ref")) {
    if (const std::string member = (*reference)["component"];
        !document.components.contains(member) && (!encapsulates || reference->all("component_ref").empty())) {
      faults.slip(reference->where, fmt::format("there is no component '{}'", member), "the group is read without it");
      continue;
    }
    const std::string name = component_named_by(document, *reference, "component");
    if (encapsulates && !parent.empty()) {
      for (std::string ancestor = parent; !ancestor.empty(); ancestor = document.parent_of(ancestor)) {
        if (ancestor == name) invalid(*reference, fmt::format("the component '{}' encapsulates itself", name));
      }
      if (!document.parents.try_emplace(name, parent).second)
        invalid(*reference, fmt::format("the component '{}' is encapsulated twice", name));
    }
    index_hierarchy(document, *reference, name, encapsulates, faults);
  }
}

void index_groups(Document& document, Faults& faults) {
  for (const Element* group : document.root.all("encapsulation")) index_hierarchy(document, *group, "", true, faults);
  for (const Element* group : document.root.all("group")) {
    const auto relationships = group->all("relationship_ref");
    if (relationships.empty() || group->all("component_ref").empty())
      invalid(*group, "<group> needs a <relationship_ref> and a <component_ref>");
    index_hierarchy(
        document, *group, "",
        std::any_of(relationships.begin(), relationships.end(),
                    [](const Element* reference) { return (*reference)["relationship"] == "encapsulation"; }),
        faults);
  }
}

void index_connection(Document& document, const Element* connection,
                      std::set<std::pair<std::string, std::string>>& pairs, Faults& faults) {
  const auto ends = document.is_version_2() ? std::vector{connection} : connection->all("map_components");
  if (ends.size() != 1) invalid(*connection, "<connection> needs exactly one <map_components>");
  if (!document.is_version_2() && connection->all("map_variables").empty())
    invalid(*connection, "<connection> needs a <map_variables>");
  const std::string first = component_named_by(document, *ends[0], "component_1");
  const std::string second = component_named_by(document, *ends[0], "component_2");
  if (first == second) invalid(*ends[0], fmt::format("the component '{}' is connected to itself", first));
  if (!pairs.insert(std::minmax(first, second)).second)
    faults.slip(ends[0]->where, fmt::format("'{}' and '{}' are connected twice", first, second),
                "the connections are joined");
  document.connections.push_back({connection, first, second});
}

}  // namespace

bool Document::is_version_2() const { return root.space == cellml_2_0; }

std::string Document::parent_of(const std::string& component) const {
  const auto found = parents.find(component);
  return found == parents.end() ? "" : found->second;
}

const Document& Documents::add(std::string_view text, const fs::path& file) {
  auto document = std::make_unique<Document>();
  document->root = parse_xml(text, file.string());
  check_grammar(document->root, faults_);
  loading_.push_back(identity_of(file));
  index_names(*document, document->root, nullptr);
  for (const Element* element : document->root.all("import")) index_names(*document, *element, &import(*element, file));
  loading_.pop_back();
  index_groups(*document, faults_);
  std::set<std::pair<std::string, std::string>> pairs;
  for (const Element* connection : document->root.all("connection"))
    faults_.attempt([&] { index_connection(*document, connection, pairs, faults_); });
  return *(loaded_[identity_of(file)] = std::move(document));
}

std::vector<std::string> Documents::imported_files() const {
  std::vector<std::string> files;
  for (const auto& [file, document] : loaded_) {
    if (document.get() != main_) files.push_back(file.string());
  }
  return files;
}

const Document& Documents::import(const Element& element, const fs::path& importer) {
  const auto link = element.attribute("href", xlink_space);
  if (!link) invalid(element, "<import> needs the attribute 'xlink:href'");
  const std::string local = link->starts_with("file:///") ? link->substr(7) : *link;
  if (local.find("://") != std::string::npos || local.starts_with("//")) {
    throw InputError(
        element.where,
        fmt::format("the import '{}' is remote, and is never fetched; save it beside the model and name that copy",
                    *link));
  }
  const fs::path file = (importer.parent_path() / percent_decoded(local)).lexically_normal();
  if (std::find(loading_.begin(), loading_.end(), identity_of(file)) != loading_.end()) {
    throw InputError(element.where, fmt::format("the import '{}' is circular", *link));
  }
  if (loading_.size() > limits::import_depth)
    throw InputError(element.where,
                     fmt::format("imports are nested deeper than the limit of {}", limits::import_depth));
  if (const auto found = loaded_.find(identity_of(file)); found != loaded_.end()) return *found->second;
  if (std::error_code ignored; !fs::is_regular_file(file, ignored)) {
    throw InputError(element.where,
                     fmt::format("the import '{}' is missing: there is no file {}", *link, file.string()));
  }
  return add(read_text(file), file);
}

}  // namespace dtcrit::cellml
