#include "lib/model/cellml/xml.hpp"

#include <fmt/format.h>
#include <libxml/parser.h>

#include <algorithm>
#include <memory>

#include "lib/support/limits.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

std::string to_string(const xmlChar* text) { return text == nullptr ? "" : reinterpret_cast<const char*>(text); }
std::string space_of(const xmlNs* space) { return space == nullptr ? "" : to_string(space->href); }

Element convert(const xmlNode& node, const std::string& file, std::size_t depth) {
  Element element{space_of(node.ns),
                  to_string(node.name),
                  {file, static_cast<std::size_t>(std::max(0L, xmlGetLineNo(&node)))},
                  {},
                  {},
                  {""}};
  if (depth > limits::nesting_depth)
    throw InputError(element.where,
                     fmt::format("elements are nested deeper than the limit of {}", limits::nesting_depth));
  for (const xmlAttr* attribute = node.properties; attribute != nullptr; attribute = attribute->next) {
    const xmlNode* value = attribute->children;
    element.attributes.push_back(
        {space_of(attribute->ns), to_string(attribute->name), value == nullptr ? "" : to_string(value->content)});
  }
  for (const xmlNode* child = node.children; child != nullptr; child = child->next) {
    if (child->type == XML_ELEMENT_NODE) {
      element.children.push_back(convert(*child, file, depth + 1));
      element.texts.emplace_back();
    } else if (child->type == XML_TEXT_NODE || child->type == XML_CDATA_SECTION_NODE) {
      element.texts.back() += to_string(child->content);
    } else if (child->type == XML_ENTITY_REF_NODE) {
      throw InputError(element.where, fmt::format("the XML entity '{}' is not supported", to_string(child->name)));
    }
  }
  return element;
}

/// Entities are refused before parsing, as they can expand without bound. A comment may mention one.
std::size_t find_entity_declaration(std::string_view text) {
  const std::size_t doctype_subset = text.find('[', std::min(text.find("<!DOCTYPE"), text.size()));
  return doctype_subset == std::string_view::npos ? doctype_subset : text.find("<!ENTITY", doctype_subset);
}

/// The first error is the cause; later ones follow from it.
struct FirstError {
  std::size_t line = 0;
  std::string message;
};

// Generic, because the error is passed as const only from libxml2 2.12 on.
constexpr auto keep_first_error = [](void* context, auto* error) {
  auto& first = *static_cast<FirstError*>(static_cast<xmlParserCtxt*>(context)->_private);
  if (!first.message.empty() || error->level != XML_ERR_FATAL || error->message == nullptr) return;
  first = {static_cast<std::size_t>(std::max(0, error->line)), single_line(trim(error->message))};
};

}  // namespace

std::optional<std::string> Element::attribute(std::string_view wanted, std::string_view in_space) const {
  for (const Attribute& candidate : attributes) {
    if (candidate.name == wanted && candidate.space == in_space) return candidate.value;
  }
  return std::nullopt;
}

std::vector<const Element*> Element::all(std::string_view wanted) const {
  std::vector<const Element*> found;
  for (const Element& child : children) {
    if (child.name == wanted && child.space == space) found.push_back(&child);
  }
  return found;
}

Element parse_xml(std::string_view text, const std::string& file) {
  if (const std::size_t at = find_entity_declaration(text); at != std::string_view::npos) {
    const auto line =
        static_cast<std::size_t>(std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(at), '\n'));
    throw InputError({file, line + 1}, "XML entity declarations are not supported");
  }
  // White space before the XML declaration is a common slip that changes nothing. Moving it keeps line numbers.
  std::string tidy(text);
  if (const std::size_t start = tidy.find('<'), end = tidy.find("?>");
      trim(text).starts_with("<?xml") && end != std::string::npos) {
    std::rotate(tidy.begin(), tidy.begin() + static_cast<std::ptrdiff_t>(start),
                tidy.begin() + static_cast<std::ptrdiff_t>(end + 2));
  }
  xmlInitParser();
  const std::unique_ptr<xmlParserCtxt, decltype(&xmlFreeParserCtxt)> context(xmlNewParserCtxt(), xmlFreeParserCtxt);
  FirstError error;
  context->_private = &error;
  context->sax->serror = keep_first_error;
  constexpr int options = XML_PARSE_NONET | XML_PARSE_BIG_LINES | XML_PARSE_HUGE | XML_PARSE_IGNORE_ENC;
  const std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> document(
      xmlCtxtReadMemory(context.get(), tidy.data(), static_cast<int>(tidy.size()), nullptr, "UTF-8", options),
      xmlFreeDoc);
  if (!document || xmlDocGetRootElement(document.get()) == nullptr) {
    const bool ends_early = !trim(text).ends_with("model>") && !trim(text).ends_with("VTKFile>");
    throw InputError({file, error.line}, fmt::format("is not well-formed XML{}: {}",
                                                     ends_early ? " (is it truncated?)" : "", error.message));
  }
  return convert(*xmlDocGetRootElement(document.get()), file, 0);
}

void invalid(const Element& element, const std::string& cause) {
  throw InputError(element.where, "invalid CellML: " + cause);
}

}  // namespace dtcrit::cellml
