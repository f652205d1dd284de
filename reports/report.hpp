#pragma once

#include "reports/json.hpp"
#include "reports/text_layout.hpp"

namespace dtcrit {

/// One cell of a table: empty, text, or a number that is rounded for people and exact in CSV.
struct Entry {
  std::string text;
  std::optional<double> number;

  Entry() = default;
  Entry(std::string value) : text(std::move(value)) {}
  Entry(std::string_view value) : text(value) {}
  Entry(const char* value) : text(value) {}
  Entry(std::optional<double> value, int digits = 5);
  Entry(double value, int digits = 5) : Entry(std::optional(value), digits) {}
  Entry(std::size_t count) : text(std::to_string(count)), number(static_cast<double>(count)) {}
};

struct Column {
  std::string key;    ///< its name in CSV; empty to leave it out there
  std::string title;  ///< its heading for people; empty to leave it out there
  bool is_detail = false;
};

struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<Entry>> rows{};
};

/// A further part of a report, after its own table and notes.
struct Section {
  std::string heading;
  Table table{};
  std::vector<std::string> notes{};
};

/// A command's result, in every form that it can be asked for.
struct Report {
  std::vector<std::string> lead;  ///< paragraphs before the table
  Table table;
  std::vector<std::string> notes{};  ///< paragraphs after it
  Json json = Json::object({});
  std::vector<std::string> warnings{};
  std::vector<Section> sections{};     ///< CSV leaves them out
  std::string answer{};                ///< in a sentence or two, with units. It comes before all else.
  std::vector<std::string> details{};  ///< notes that this answer does not need
  std::vector<std::string> hints{};    ///< on using dtcrit. They follow the lead, but not into a paper's LaTeX.
};

/// Makes the details ordinary notes and columns. Without that, only LaTeX shows them.
Report with_details(Report report);

enum class Format { Table, Json, Csv, Markdown, Latex };

std::string_view version();

/// `command` is recorded in JSON, so that the run can be repeated.
std::string render(const Report& report, Format format, const std::string& command);

ShownTable shown(const Table& table, std::string (*escape)(std::string_view));

std::string csv_line(const std::vector<Entry>& entries);
/// For text in HTML and XML.
std::string escape_markup(std::string_view text);

}  // namespace dtcrit
