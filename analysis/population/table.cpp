#include "analysis/population/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "analysis/population/population.hpp"
#include "dtcrit/errors.hpp"
#include "lib/support/csv.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

/// A spreadsheet's errors start with # too, and must not be skipped.
bool is_remark(std::string_view line) { return line.starts_with("# ") || line.starts_with("sep="); }

/// Whatever starts like a number is meant as one, and so is a spreadsheet's error; neither may pass as a label.
bool is_meant_as_number(const std::string& field) {
  const std::string lower = lower_case(field);
  if (lower == "nan" || lower == "na" || lower == "n/a" || field.starts_with('#')) return true;
  const std::size_t first = field.find_first_not_of("+-.,");
  return first < 3 && first < field.size() && std::isdigit(static_cast<unsigned char>(field[first])) != 0;
}

bool is_label_name(const std::string& name) {
  return std::ranges::count(words("id label name note notes comment case sample index no no. # date"),
                            lower_case(name)) > 0;
}

/// The last lines are rows of values, which a title's punctuation cannot mislead about.
char separator_of(const std::vector<std::string>& lines) {
  const auto last = std::find_if(lines.rbegin(), lines.rend(), [](const std::string& line) { return !line.empty(); });
  for (const char separator : {'\t', ';'}) {
    if (last != lines.rend() &&
        std::ranges::count_if(
            lines, [&](const std::string& line) { return line.find(separator) != std::string::npos; }) >= 2 &&
        parse_csv(replace_all(*last, "\"", "") + separator + "x", separator, "")[0].fields.size() > 2)
      return separator;
  }
  return ',';
}

/// NumPy's savetxt() writes the header as a remark, and by default puts blanks between the values.
void undo_numpy_style(std::vector<std::string>& lines) {
  const auto first =
      std::ranges::find_if(lines, [](const std::string& line) { return !line.empty() && !is_remark(trim(line)); });
  if (first == lines.begin() || first == lines.end() || !trim(*(first - 1)).starts_with("# ")) return;
  const auto fields = [](std::string line) {
    std::ranges::replace_if(
        line, [](char c) { return c == ',' || c == ';'; }, ' ');
    return words(line);
  };
  const std::string header(trim(*(first - 1)).substr(2));
  const std::vector<std::string> row = fields(*first);
  if (fields(header).size() != row.size() || !std::ranges::all_of(row, is_meant_as_number)) return;
  *(first - 1) = header;
  if (first->find_first_of(",;\t") != std::string::npos) return;
  for (auto line = first - 1; line != lines.end(); ++line) {
    if (!is_remark(trim(*line))) *line = join(fields(*line), ",");
  }
}

class TableReader {
 public:
  TableReader(std::string_view text, const std::string& file) : file_(file) {
    std::vector<std::string> lines;
    for (std::size_t at = 0; at <= text.size();) {
      const std::string_view line = text.substr(at, text.find('\n', at) - at);
      lines.emplace_back(trim(line).empty() ? "" : line);
      at += line.size() + 1;
    }
    undo_numpy_style(lines);
    std::ranges::replace_if(
        lines, [](const std::string& line) { return is_remark(trim(line)); }, "");
    separator_ = separator_of(lines);
    records_ = parse_csv(join(lines, "\n"), separator_, file);
  }

  ParameterTable run() {
    // The header is the last line of text above the first line with a number.
    const auto first_row = std::ranges::find_if(
        records_, [](const CsvRecord& record) { return std::ranges::any_of(record.fields, is_plain_number); });
    if (first_row == records_.end())
      throw InputError({file_}, "needs a header of parameter names, and at least one row of values");
    if (first_row == records_.begin())
      throw InputError({file_, first_row->line}, "the first row must name a parameter in every column");
    const CsvRecord& header = *(first_row - 1);
    const std::span<const CsvRecord> rows(first_row, records_.end());
    for (auto title = records_.begin(); &*title != &header; ++title) {
      if (title->fields.size() >= header.fields.size() && title->fields.size() > 1 &&
          std::ranges::count(title->fields, "") == 0)
        throw InputError({file_, header.line},
                         fmt::format("this row has no number; is line {} the header, or this one?", title->line));
      table_.warnings.push_back(
          fmt::format("{}:{}: this line above the header is taken as a title", file_, title->line));
    }
    const std::vector<Column> columns = classify(header, rows);
    for (const CsvRecord& row : rows) read_row(header, columns, row);
    if (table_.names.empty()) throw InputError({file_, header.line}, "no column holds the values of a parameter");
    return std::move(table_);
  }

 private:
  enum class Column { Empty, Label, Values };

  static bool is_plain_number(const std::string& field) {
    return is_meant_as_number(field) && (field.starts_with('#') ? field.size() > 1 : words(field).size() <= 2);
  }

  std::vector<Column> classify(const CsvRecord& header, std::span<const CsvRecord> rows) {
    std::vector<Column> columns;
    for (std::size_t c = 0; c < header.fields.size(); ++c) {
      const std::string& name = header.fields[c];
      const auto count = [&](auto test) {
        return std::ranges::count_if(
            rows, [&](const CsvRecord& row) { return c < row.fields.size() && test(row.fields[c]); });
      };
      const auto filled = count([](const std::string& field) { return !field.empty(); });
      if (name.empty() && filled == 0) {
        columns.push_back(Column::Empty);
      } else if (is_label_name(name) || (name.empty() && c == 0) ||
                 (count(is_meant_as_number) == 0 && filled > 0 && name.find(':') == std::string::npos)) {
        columns.push_back(Column::Label);
        table_.label_names.push_back(name.empty() ? "label" : name);
      } else if (name.empty()) {
        throw InputError(
            {file_, header.line},
            fmt::format("the header must name a parameter in every column of numbers, and column {} has no name",
                        c + 1));
      } else {
        columns.push_back(Column::Values);
        table_.names.push_back(swept_name(name));
      }
    }
    if (!table_.label_names.empty())
      table_.warnings.push_back(
          fmt::format("{}: carried along as labels, and not swept: {}", file_, join(table_.label_names, ", ")));
    return columns;
  }

  void read_row(const CsvRecord& header, const std::vector<Column>& columns, const CsvRecord& row) {
    try {
      if (row.fields.size() > columns.size())
        throw InputError(fmt::format("has {} value(s), but the header on line {} names {}", row.fields.size(),
                                     header.line, columns.size()));
      for (std::size_t c = 0; c < columns.size(); ++c) {
        const std::string field = c < row.fields.size() ? row.fields[c] : "";
        if (columns[c] == Column::Label) table_.labels.push_back(field);
        if (columns[c] != Column::Values) continue;
        if (field.empty()) throw InputError(fmt::format("has no value for '{}'", header.fields[c]));
        table_.values.push_back(
            swept_value(swept_name(header.fields[c]), separator_ == ',' ? field : replace_all(field, ",", ".")));
      }
    } catch (const InputError& error) {
      throw InputError({file_, row.line}, error.what());
    }
  }

  const std::string& file_;
  char separator_ = ',';
  std::vector<CsvRecord> records_;
  ParameterTable table_;
};

}  // namespace

ParameterTable parse_parameter_table(std::string_view text, const std::string& file) {
  return TableReader(text, file).run();
}

std::string swept_name(std::string_view typed) {
  constexpr std::string_view prefix = "scale:";
  std::string lower = lower_case(typed);
  if (is_tissue_parameter(lower)) return lower;
  return lower.starts_with(prefix) ? std::string(prefix) + std::string(trim(typed.substr(prefix.size())))
                                   : std::string(typed);
}

double swept_value(const std::string& name, const std::string& text) {
  if (is_tissue_parameter(name))
    return parse_positive(text, name == "diffusion" ? Quantity::Diffusivity : Quantity::Length);
  return parse_quantity(text, name.starts_with("scale:") ? Quantity::Fraction : Quantity::Number);
}

}  // namespace dtcrit
