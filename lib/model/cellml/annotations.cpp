#include "lib/model/cellml/annotations.hpp"

#include <set>

#include "lib/model/cellml/grammar.hpp"

namespace dtcrit::cellml {
namespace {

void collect_subjects(const Element& element, const std::string& subject, const std::string& ending,
                      std::set<std::string>& ids) {
  if (element.space == mathml_space) return;
  const std::string about = element.attribute("about", rdf_space).value_or(subject);
  // The term may be a property's resource, or a description nested in the property.
  if (about.ends_with(ending)) ids.insert(subject.substr(subject.rfind('#') + 1));
  if (element.attribute("resource", rdf_space).value_or("").ends_with(ending))
    ids.insert(about.substr(about.rfind('#') + 1));
  for (const Element& child : element.children) collect_subjects(child, about, ending, ids);
}

}  // namespace

std::optional<std::size_t> annotated_variable(const Network& network, std::string_view term) {
  std::map<const Document*, std::set<std::string>> described;
  std::optional<std::size_t> by_id;
  for (std::size_t v = 0; v < network.variables.size(); ++v) {
    const Element& element = *network.variables[v].element;
    const std::string id = element.attribute("id", metadata_space).value_or(element["id"]);
    if (id.empty()) continue;
    const Document* document = network.components[network.variables[v].component].scope.document;
    if (!described.contains(document))
      collect_subjects(document->root, "", "#" + std::string(term), described[document]);
    if (described[document].contains(id)) return v;
    if (id == term) by_id = v;
  }
  return by_id;
}

}  // namespace dtcrit::cellml
