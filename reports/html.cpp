#include "reports/html.hpp"

#include <fmt/core.h>

#include "reports/vtk.hpp"

namespace dtcrit {
namespace {

constexpr std::string_view style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 66rem; margin: 0 auto; padding: 1rem; }
h1, p, li { overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2rem; }
.answer, .warnings { padding: .3rem 1rem; border-left: 4px solid #0072B2; background: #eef5fa; margin: 1rem 0; }
.warnings { border-color: #D55E00; background: #fdf1e8; }
.answer p:first-child { font-size: 1.15rem; font-weight: 600; }
.scroll { overflow-x: auto; }
figure { margin: 1.5rem 0; } img { width: 100%; min-width: 30rem; max-width: 46rem; }
figcaption, .note, footer { color: #555; font-size: .9rem; }
table { border-collapse: collapse; white-space: nowrap; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25rem .7rem; border-bottom: 1px solid #ddd; } .number { text-align: right; }
pre { background: #f4f4f4; padding: .7rem; white-space: pre-wrap; overflow-wrap: anywhere; }
)";

std::string paragraphs(const std::vector<std::string>& texts, std::string_view attributes = "") {
  std::string html;
  for (const std::string& text : texts) html += fmt::format("<p{}>{}</p>\n", attributes, escape_markup(text));
  return html;
}

std::string table_html(const Table& table) {
  const ShownTable cells = shown(table, escape_markup);
  std::string html = "<div class=\"scroll\"><table>\n";
  for (const std::vector<std::string>& line : cells.lines) {
    html += "<tr>";
    for (std::size_t c = 0; c < line.size(); ++c)
      html += fmt::format("<{0}{1}>{2}</{0}>", &line == cells.lines.data() ? "th" : "td",
                          cells.numeric[c] ? " class=\"number\"" : "", line[c]);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

}  // namespace

std::string html_fragment(const Report& report) {
  const auto prose = [](const std::vector<std::string>& texts) {
    std::string html;
    for (const std::string& text : texts) {
      const bool is_to_paste = text.starts_with("    ");
      html += fmt::format("<{0}>{1}</{0}>\n", is_to_paste ? "pre" : "p", escape_markup(text));
    }
    return html;
  };
  // A notebook would set what lies between two dollar signs as a formula.
  return fmt::format("<div class=\"tex2jax_ignore mathjax_ignore\">\n{}{}{}</div>\n", prose(report.lead),
                     report.table.rows.empty() ? "" : table_html(report.table), prose(report.notes));
}

std::string html_page(const Page& page) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n<div class=\"answer\">\n{2}</div>\n",
      escape_markup(page.title), style, paragraphs(page.answer));
  if (!page.warnings.empty())
    html += "<div class=\"warnings\"><p><strong>Warnings</strong></p>\n" + paragraphs(page.warnings) + "</div>\n";
  html += "<h2>Plots</h2>\n";
  for (const auto& [caption, figure] : page.figures) {
    html += fmt::format(
        "<figure><div class=\"scroll\"><img alt=\"{}\" "
        "src=\"data:image/svg+xml;base64,{}\"></div>\n<figcaption>{}</figcaption></figure>\n",
        escape_markup(figure.title), base64(draw(figure, "svg")), escape_markup(caption));
  }
  for (const auto& [heading, report] : page.tables) {
    html += fmt::format("<h2>{}</h2>\n{}{}{}", escape_markup(heading), paragraphs(report.lead),
                        table_html(report.table), paragraphs(report.notes, " class=\"note\""));
  }
  return html + fmt::format(
                    "<h2>To repeat this</h2>\n<pre>{}</pre>\n<footer>dtcrit {}. The theory follows Roy, Bourgault and "
                    "Pierre (2020), arXiv:1710.01106.</footer>\n</body>\n</html>\n",
                    escape_markup(page.command), version());
}

}  // namespace dtcrit
