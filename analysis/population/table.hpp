#pragma once

#include <string>
#include <vector>

namespace dtcrit {

/// A table of parameter values, as a spreadsheet saved it.
struct ParameterTable {
  std::vector<std::string> names;  ///< of the columns of numbers
  std::vector<double> values;      ///< row by row
  std::vector<std::string> label_names;
  std::vector<std::string> labels;  ///< row by row
  std::vector<std::string> warnings;
};

/// From decoded text. Title lines above the header and empty rows and columns are skipped. A column of text is a
/// label, and so is one with a name such as "id". Throws InputError, with the line.
ParameterTable parse_parameter_table(std::string_view text, const std::string& file);

/// A swept name in its usual letter case: dx, length, diffusion and the prefix scale: may be written in any.
std::string swept_name(std::string_view typed);
double swept_value(const std::string& name, const std::string& text);

}  // namespace dtcrit
