#include "reports/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/support/csv.hpp"
#include "lib/support/text.hpp"
#include "reports/latex.hpp"

namespace dtcrit {
namespace {

using Line = std::vector<std::string>;
using Escape = std::string (*)(std::string_view);

std::string escape_markdown(std::string_view text) {
  std::string result;
  const std::string line = single_line(text);
  const auto in_word = [&](std::size_t at) {
    return at < line.size() && std::isalnum(static_cast<unsigned char>(line[at])) != 0;
  };
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    // An underscore inside a word is not emphasis.
    if (std::string_view("\\`*[]|$~#").find(c) != std::string_view::npos ||
        (c == '_' && !(in_word(at - 1) && in_word(at + 1))))
      result += '\\';
    result += c == '<' ? "&lt;" : c == '&' ? "&amp;" : std::string(1, c);
  }
  return result;
}

std::string markdown_table(const ShownTable& table) {
  std::vector<Line> lines = table.lines;
  Line& rule = *lines.emplace(lines.begin() + 1);
  for (const bool numeric : table.numeric) rule.emplace_back(numeric ? "---:" : "---");
  std::string text;
  for (const Line& line : lines) text += "| " + join(line, " | ") + " |\n";
  return text;
}

std::string csv_table(const Table& table) {
  const auto line = [&](const auto& entry_at) {
    std::vector<Entry> entries;
    for (std::size_t c = 0; c < table.columns.size(); ++c) {
      if (!table.columns[c].key.empty()) entries.emplace_back(entry_at(c));
    }
    return csv_line(entries);
  };
  std::string text = line([&](std::size_t c) { return table.columns[c].key; });
  for (const std::vector<Entry>& row : table.rows) text += line([&](std::size_t c) { return row[c]; });
  return text;
}

std::string with_prose(const Report& report, std::string (*table_text)(const ShownTable&), Escape escape,
                       bool is_markdown) {
  const auto prose = [&](const std::vector<std::string>& paragraphs) {
    Line lines;
    for (const std::string& paragraph : paragraphs)
      lines.push_back(
          wrapped(is_markdown && paragraph.starts_with("    ") ? single_line(paragraph) : escape(paragraph)));
    return join(lines, is_markdown ? "\n" : "");
  };
  const auto table = [&](const Table& own) { return own.rows.empty() ? "" : table_text(shown(own, escape)); };
  Line header = report.lead;
  header.insert(header.end(), report.hints.begin(), report.hints.end());
  Line blocks{report.answer.empty() ? "" : prose({report.answer}), prose(header), table(report.table),
              prose(report.notes)};
  for (const Section& section : report.sections)
    blocks.insert(blocks.end(), {(is_markdown ? "## " : "") + escape(section.heading) + "\n", table(section.table),
                                 prose(section.notes)});
  std::erase(blocks, "");
  return join(blocks, "\n");
}

}  // namespace

Entry::Entry(std::optional<double> value, int digits) {
  if (!value || !std::isfinite(*value)) return;
  number = value;
  text = fmt::format("{:.{}g}", *value,
                     std::abs(*value) < 1e6 && std::abs(*value) >= 1
                         ? std::max(digits, 1 + static_cast<int>(std::log10(std::abs(*value))))
                         : digits);
}

Report with_details(Report report) {
  for (Column& column : report.table.columns) column.is_detail = false;
  report.notes.insert(report.notes.end(), report.details.begin(), report.details.end());
  report.details.clear();
  return report;
}

std::string_view version() { return DTCRIT_VERSION; }

ShownTable shown(const Table& table, Escape escape) {
  ShownTable result{std::vector<Line>(table.rows.size() + 1), {}};
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    if (table.columns[c].title.empty() || table.columns[c].is_detail) continue;
    result.numeric.push_back(
        std::any_of(table.rows.begin(), table.rows.end(), [&](const auto& row) { return row[c].number.has_value(); }));
    result.lines[0].push_back(escape(table.columns[c].title));
    for (std::size_t r = 0; r < table.rows.size(); ++r)
      result.lines[r + 1].push_back(
          table.rows[r][c].text.empty() && result.numeric.back() ? "-" : escape(table.rows[r][c].text));
  }
  return result;
}

std::string csv_line(const std::vector<Entry>& entries) {
  Line fields;
  for (const Entry& entry : entries)
    fields.push_back(entry.number ? fmt::format("{}", *entry.number) : csv_text(entry.text));
  return join(fields, ",") + "\n";
}

std::string escape_markup(std::string_view text) {
  std::string result = single_line(text);
  for (const auto& [from, to] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}})
    result = replace_all(result, from, to);
  return result;
}

std::string render(const Report& report, Format format, const std::string& command) {
  switch (format) {
    case Format::Table: return with_prose(report, plain_table, single_line, false);
    case Format::Markdown: return with_prose(report, markdown_table, escape_markdown, true);
    case Format::Latex: return latex_tables(with_details(report));
    case Format::Csv: return csv_table(report.table);
    case Format::Json: break;
  }
  Json json = Json::object({{"format", 1}, {"version", version()}, {"command", command}});
  json.add("answer", report.answer);
  json.add_all(report.json);
  json.add("warnings", Json::array(report.warnings));
  return json.text();
}

}  // namespace dtcrit
