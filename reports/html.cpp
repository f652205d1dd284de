#include "reports/html.hpp"

#include <fmt/format.h>

#include "reports/drawing.hpp"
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
h3 { font-size: 1rem; margin-top: 1.5rem; }
.panels { display: flex; flex-wrap: wrap; gap: 1.5rem 2rem; } figure { margin: 0; max-width: 100%; }
.panels figure { width: 30rem; } .panels figure.wide { width: 62rem; } img, svg { width: 100%; }
#slider figure { width: 18rem; } #slider input { width: min(28rem, 60vw); vertical-align: middle; }
svg { border: 1px solid #888; } svg * { vector-effect: non-scaling-stroke; }
.region { fill: #CFE3F1; } .axes { stroke: #888; } .boundary { fill: none; stroke: #0072B2; stroke-width: 2; }
circle.outside { fill: #fff; stroke: #D55E00; stroke-width: 2; }
figcaption, .note, footer { color: #555; font-size: .9rem; }
table { border-collapse: collapse; white-space: nowrap; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25rem .7rem; border-bottom: 1px solid #ddd; } .number { text-align: right; }
pre { background: #f4f4f4; padding: .7rem; white-space: pre-wrap; overflow-wrap: anywhere; }
)";

std::string paragraphs(const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts) html += fmt::format("<p>{}</p>\n", escape_markup(text));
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

std::string prose_html(const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts) {
    const bool is_to_paste = text.starts_with("    ");
    html += fmt::format("<{0}>{1}</{0}>\n", is_to_paste ? "pre" : "p", escape_markup(text));
  }
  return html;
}

std::string report_html(const Report& report) {
  const auto table = [](const Table& own) { return own.rows.empty() ? "" : table_html(own); };
  std::string html = report.answer.empty() ? "" : prose_html({report.answer});
  html += prose_html(report.lead) + prose_html(report.hints) + table(report.table) + prose_html(report.notes);
  for (const Section& section : report.sections)
    html += fmt::format("<h3>{}</h3>\n{}{}", escape_markup(section.heading), table(section.table),
                        prose_html(section.notes));
  return html;
}

std::string figure_html(const std::string& caption, const Figure& figure, bool is_still) {
  return fmt::format(
      "<figure{}{}><img alt=\"{}\" src=\"data:image/svg+xml;base64,{}\">\n<figcaption>{}</figcaption></figure>\n",
      is_still ? " id=\"still\"" : "", figure.columns > 1 ? " class=\"wide\"" : "", escape_markup(figure.title),
      base64(draw(figure, "svg")), escape_markup(caption));
}

}  // namespace

std::string html_fragment(const Report& report) {
  // A notebook would set what lies between two dollar signs as a formula.
  return fmt::format("<div class=\"tex2jax_ignore mathjax_ignore\">\n{}</div>\n", report_html(report));
}

std::string html_page(const Page& page) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n<div class=\"answer\">\n{2}</div>\n",
      escape_markup(page.title), style, paragraphs(page.answer));
  if (!page.warnings.empty())
    html += "<div class=\"warnings\"><p><strong>Warnings</strong></p>\n" + paragraphs(page.warnings) + "</div>\n";
  html += paragraphs(page.details) + "<h2>Plots</h2>\n<div class=\"panels\">\n";
  for (const auto& [caption, figure] : page.figures)
    html += figure_html(caption, figure, &figure == &page.figures.back().second);
  html += "</div>\n" + page.slider;
  for (const auto& [heading, report] : page.tables)
    html += fmt::format("<h2>{}</h2>\n{}", escape_markup(heading), report_html(with_details(report)));
  return html + fmt::format(
                    "<h2>To repeat this</h2>\n<pre>{}</pre>\n<footer>dtcrit {}. The theory follows Roy, Bourgault and "
                    "Pierre (2020), arXiv:1710.01106.</footer>\n</body>\n</html>\n",
                    escape_markup(page.command), version());
}

}  // namespace dtcrit
