#pragma once

#include "lib/model/cellml/network.hpp"

namespace dtcrit::cellml {

/// The variable that the file tags with an ontology term such as "membrane_voltage": by an RDF description,
/// or by taking the term as its id.
std::optional<std::size_t> annotated_variable(const Network& network, std::string_view term);

}  // namespace dtcrit::cellml
