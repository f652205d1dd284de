#include "reports/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

std::string escape_latex(std::string_view text) {
  constexpr auto commands = std::to_array<std::pair<char, std::string_view>>({{'\\', "textbackslash"},
                                                                              {'~', "textasciitilde"},
                                                                              {'^', "textasciicircum"},
                                                                              {'<', "textless"},
                                                                              {'>', "textgreater"},
                                                                              {'|', "textbar"},
                                                                              {'`', "textasciigrave"},
                                                                              {'\'', "textquotesingle"}});
  std::string result;
  for (const char c : single_line(text)) {
    const auto* command =
        std::find_if(commands.begin(), commands.end(), [c](const auto& entry) { return entry.first == c; });
    if (command != commands.end())
      result += fmt::format("\\{}{{}}", command->second);
    else if (c == '"')
      result += "\\texttt{\\char34}";
    else if (c == '[' || c == '*')
      result += fmt::format("{{{}}}", c);  // after \\ these would be read as its options
    else
      result += (std::string_view("&%$#_{}").find(c) != std::string_view::npos ? "\\" : "") + std::string(1, c);
  }
  return result;
}

/// Our own names for quantities, as symbols. A heading gets the unit too.
struct Symbol {
  std::string_view name, mathematics, unit;
};

constexpr auto symbols = std::to_array<Symbol>({
    {"dt_safe", R"($\Delta t_\mathrm{safe}$)", "ms"},
    {"dt_theory", R"($\Delta t_\mathrm{theory}$)", "ms"},
    {"dt_accurate", R"($\Delta t_\mathrm{accurate}$)", "ms"},
    {"dt_predicted", R"($\Delta t_\mathrm{predicted}$)", "ms"},
    {"lambda_min", R"($\lambda_\mathrm{min}$)", R"(ms$^{-1}$)"},
    {"dt", R"($\Delta t$)", "ms"},
    {"dx", R"($\Delta x$)", "cm"},
    {"cm^2/ms", R"(cm$^2$/ms)", ""},
});

std::string latex_prose(std::string_view text, bool is_heading = false) {
  std::vector<std::string> pieces = words(text);
  for (std::string& piece : pieces) {
    const std::string word = piece.substr(0, piece.find_last_not_of(",.;:") + 1);
    const auto* symbol = std::ranges::find(symbols, word, &Symbol::name);
    if (symbol == symbols.end()) {
      piece = escape_latex(piece);
      continue;
    }
    const bool lacks_unit = is_heading && pieces.size() == 1 && !symbol->unit.empty();
    piece = std::string(symbol->mathematics) +
            (lacks_unit ? fmt::format(" ({})", symbol->unit) : piece.substr(word.size()));
  }
  return join(pieces, " ");
}

/// With a true minus sign, and a power of ten for an exponent.
std::string latex_number(const std::string& text) {
  const std::string digits = replace_all(text, "\\%", "");
  if (!parse_number(digits)) return text == "-" ? "--" : text;
  const std::size_t exponent = digits.find('e');
  const std::string number =
      exponent == std::string::npos
          ? digits
          : fmt::format("{} \\times 10^{{{}}}", digits.substr(0, exponent), std::stoi(digits.substr(exponent + 1)));
  return "$" + number + "$" + (digits == text ? "" : "\\%");
}

std::string latex_float(const std::string& caption, const Table& table, const std::vector<std::string>& notes) {
  const ShownTable plain = shown(table, single_line);
  ShownTable cells = shown(table, escape_latex);
  std::string text =
      fmt::format("\\begin{{table}}\n\\centering\\small\n\\caption{{{}}}\n\\begin{{tabular}}{{", latex_prose(caption));
  for (std::size_t c = 0; c < cells.numeric.size(); ++c) {
    // A column of sentences gets a width, so that it wraps.
    const bool is_long = std::ranges::any_of(plain.lines, [&](const auto& line) { return line[c].size() > 32; });
    text += cells.numeric[c] ? "r" : is_long ? "p{0.3\\linewidth}" : "l";
    cells.lines[0][c] = latex_prose(plain.lines[0][c], true);
    for (std::size_t r = 1; r < cells.lines.size() && cells.numeric[c]; ++r)
      cells.lines[r][c] = latex_number(cells.lines[r][c]);
  }
  text += "}\n\\hline\n";
  for (const std::vector<std::string>& line : cells.lines)
    text += join(line, " & ") + (&line == cells.lines.data() ? " \\\\\n\\hline\n" : " \\\\\n");
  text += "\\hline\n\\end{tabular}\n";
  if (!notes.empty()) {
    text += "\\par\\smallskip\n\\begin{minipage}{\\linewidth}\\footnotesize\n";
    for (const std::string& note : notes) text += latex_prose(note) + "\\par\n";
    text += "\\end{minipage}\n";
  }
  return text + "\\end{table}\n";
}

}  // namespace

std::string latex_tables(const Report& report) {
  std::vector<std::string> notes = report.notes;
  for (const std::string& warning : report.warnings) notes.push_back("Warning: " + warning + ".");
  std::vector<std::string> lead = report.lead;
  if (!report.answer.empty()) lead.push_back(report.answer);
  for (std::string& sentence : lead) {
    if (!sentence.ends_with('.') && !sentence.ends_with(':')) sentence += '.';
  }
  std::string text = latex_float(join(lead, " "), report.table, notes);
  for (const Section& section : report.sections) {
    if (!section.table.rows.empty()) text += "\n" + latex_float(section.heading, section.table, section.notes);
  }
  return text;
}

}  // namespace dtcrit
