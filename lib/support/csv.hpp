#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace dtcrit {

struct CsvRecord {
  std::size_t line = 0;
  std::vector<std::string> fields;
};

/// Splits decoded text into records. Fields may be quoted; empty records and trailing empty fields are dropped.
std::vector<CsvRecord> parse_csv(std::string_view text, char separator, const std::string& file);

/// Text as one field. What a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

}  // namespace dtcrit
