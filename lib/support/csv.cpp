#include "lib/support/csv.hpp"

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

std::vector<CsvRecord> parse_csv(std::string_view text, char separator, const std::string& file) {
  std::vector<CsvRecord> records;
  CsvRecord record{1, {""}};
  std::size_t line = 1;
  bool quoted = false;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char c = at < text.size() ? text[at] : '\n';
    if (c == '\n') ++line;
    if (c == '"' && quoted && text.substr(at + 1).starts_with('"')) {
      record.fields.back() += text[at++];
    } else if (c == '"' && (quoted || trim(record.fields.back()).empty())) {
      quoted = !quoted;
    } else if (quoted || (c != separator && c != '\n')) {
      record.fields.back() += c;
    } else if (c == separator) {
      record.fields.emplace_back();
    } else {
      for (std::string& field : record.fields) field = std::string(trim(field));
      while (!record.fields.empty() && record.fields.back().empty()) record.fields.pop_back();
      if (!record.fields.empty()) records.push_back(std::move(record));
      record = {line, {""}};
    }
  }
  if (quoted) throw InputError({file, record.line}, "a quoted field is never closed");
  return records;
}

std::string csv_text(std::string_view text) {
  std::string field = single_line(text);
  if (trim(field).find_first_of("=+-@") == 0) field.insert(0, "'");
  return field.find_first_of("\",;") == std::string::npos ? field : "\"" + replace_all(field, "\"", "\"\"") + "\"";
}

}  // namespace dtcrit
