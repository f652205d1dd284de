#pragma once

#include <string_view>

#include "lib/model/cellml/faults.hpp"
#include "lib/model/cellml/xml.hpp"

namespace dtcrit::cellml {

inline constexpr std::string_view cellml_1_0 = "http://www.cellml.org/cellml/1.0#";
inline constexpr std::string_view cellml_1_1 = "http://www.cellml.org/cellml/1.1#";
inline constexpr std::string_view cellml_2_0 = "http://www.cellml.org/cellml/2.0#";
inline constexpr std::string_view mathml_space = "http://www.w3.org/1998/Math/MathML";
inline constexpr std::string_view xlink_space = "http://www.w3.org/1999/xlink";
inline constexpr std::string_view metadata_space = "http://www.cellml.org/metadata/1.0#";
inline constexpr std::string_view rdf_space = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// Checks that a document is CellML, and that its elements have the children and attributes that they may
/// and must have. A misspelt attribute that was skipped could change the equations silently.
void check_grammar(const Element& root, Faults& faults);

}  // namespace dtcrit::cellml
