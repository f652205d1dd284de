#include "reports/figure.hpp"

#include <fmt/core.h>
#include <gnuplot-iostream.h>

#include <algorithm>

#include "lib/support/error.hpp"
#include "lib/support/files.hpp"
#include "lib/support/process.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using Style = Series::Style;

/// In double quotes gnuplot runs backticks through a shell and expands @ as a macro; as octal they are only text.
std::string quoted_text(std::string_view text) {
  std::string result = "\"";
  for (const char c : single_line(text))
    result += c == '\\' || c == '"' || c == '`' || c == '@' ? fmt::format("\\{:03o}", static_cast<int>(c))
                                                            : std::string(1, c);
  return result + "\"";
}

std::string shortened(const std::string& text, std::size_t most) {
  if (text.size() <= most) return text;
  std::size_t start = text.size() - most;
  while ((static_cast<unsigned char>(text[start]) & 0xC0U) == 0x80) ++start;
  return "..." + text.substr(start);
}

std::string style_of(const Series& series) {
  constexpr std::array markers{7, 5, 9, 13, 11, 6, 4, 8, 12, 10};
  const std::string colour = fmt::format("lc rgb '{}'", palette[series.colour % palette.size()]);
  const std::size_t dash = series.colour < palette.size() ? 1 : 3 + series.colour / palette.size();
  const int marker = markers[series.colour % markers.size()];
  switch (series.style) {
    case Style::Line: return fmt::format("lines lw 2 dt {} {}", dash, colour);
    case Style::Dashed: return "lines lw 1.5 dt 2 " + colour;
    case Style::Guide: return fmt::format("lines lw 1.2 dt {} lc rgb '#777777'", 1 + series.colour);
    case Style::Dots: return fmt::format("points pt {} ps 0.5 {}", marker, colour);
    case Style::Crosses: return "points pt 2 ps 0.9 lw 1.5 " + colour;
    case Style::Markers: return fmt::format("points pt {} ps 0.9 {}", marker, colour);
    case Style::LineWithMarkers: return fmt::format("linespoints lw 1.5 dt {} pt {} ps 0.7 {}", dash, marker, colour);
    case Style::Image: break;
  }
  return "image";
}

/// A short logarithmic axis may hold no two powers of ten, so it is labelled at 1, 2 and 5.
std::string tic_positions(const Axis& axis) {
  if (!axis.logarithmic || !axis.range || axis.range->second > 50 * axis.range->first) return "autofreq";
  const double decade = std::pow(10.0, std::floor(std::log10(axis.range->first)));
  std::vector<std::string> positions;
  for (const int multiple : {1, 2, 5, 10, 20, 50, 100, 200, 500})
    positions.push_back(fmt::format("{:g}", multiple * decade));
  return "(" + join(positions, ", ") + ")";
}

std::string axis_commands(const Axis& axis, char name) {
  return fmt::format("set {0}label {1}\n{2}set logscale {0}\nset format {0} '%g'\nset {0}tics {4}\n{3}\n", name,
                     quoted_text(axis.label), axis.logarithmic ? "" : "un",
                     axis.range
                         ? fmt::format("set {}range [{:.8g}:{:.8g}]", name, axis.range->first, axis.range->second)
                         : fmt::format("set autoscale {}", name),
                     tic_positions(axis));
}

bool is_drawable(const Series& series) { return !series.rows.empty(); }

void send_data(Gnuplot& script, const Series& series, const std::string& name) {
  script << name << " << e\n";
  std::vector<std::vector<std::vector<double>>> pieces(1);
  for (const std::vector<double>& row : series.rows) {
    if (!row.empty())
      pieces.back().push_back(row);
    else if (!pieces.back().empty())
      pieces.emplace_back();
  }
  if (pieces.back().empty()) pieces.pop_back();
  script.send2d(pieces);
}

std::string terminal(const std::string& format, int width, int height) {
  if (format == "svg")
    return fmt::format("svg size {},{} dynamic noenhanced font 'sans-serif,13' background '#ffffff'", width, height);
  if (format == "png")
    return fmt::format("pngcairo size {},{} noenhanced font 'sans,10' fontscale 2 linewidth 2 pointscale 2", 2 * width,
                       2 * height);
  return fmt::format("pdfcairo size {:.2f}in,{:.2f}in noenhanced font 'sans,14'", width / 96.0, height / 96.0);
}

/// gnuplot-iostream only writes the script: through a pipe it would hide gnuplot's failures.
std::string script_for(const Figure& figure, const std::string& format, const std::string& output) {
  const TemporaryFolder folder;
  const std::filesystem::path path = folder.path() / "script";
  const std::size_t rows = (figure.panels.size() + figure.columns - 1) / figure.columns;
  std::size_t longest_title = 0;
  for (const Panel& panel : figure.panels) {
    for (const Series& series : panel.series)
      longest_title = std::max(longest_title, shortened(series.title, 30).size());
  }
  // One legend, right of the panels, serves them all.
  const double legend = longest_title == 0 ? (figure.panels[0].colour_label.empty() ? 20 : 100)
                                           : 80 + 7.5 * static_cast<double>(longest_title);
  const double width = (figure.columns == 1 ? 590 : 900) + legend;
  const double height = rows == 1 ? 500 : 60 + 300 * static_cast<double>(rows);
  {
    Gnuplot script(">" + path.string());
    script << fmt::format("set encoding utf8\nset terminal {}\nset output {}\n",
                          terminal(format, static_cast<int>(width), static_cast<int>(height)), quoted_text(output));
    script << "set grid lc rgb '#dddddd' lt 1 lw 0.7\nset tics nomirror out\nset border 3 lc rgb '#444444'\n"
              "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n";
    // A vertical key would be cut at the height of its own panel.
    script << fmt::format(
        "set key at screen {:.3f}, screen {:.3f} left top horizontal maxcols 1 Left reverse samplen 2.5\n",
        1 - (legend - 12) / width, 1 - 45 / height);
    script << fmt::format(
        "set multiplot layout {},{} title {} margins {:.3f},{:.3f},{:.3f},{:.3f} spacing {:.3f},{:.3f}\n", rows,
        figure.columns, quoted_text(shortened(figure.title, 80)), 120 / width, 1 - legend / width, 80 / height,
        1 - 45 / height, 135 / width, 85 / height);
    int blocks = 0;
    for (const Panel& panel : figure.panels) {
      std::vector<std::string> plots;
      for (const Series& series : panel.series) {
        if (!is_drawable(series)) continue;
        const std::string name = fmt::format("$data{}", ++blocks);
        send_data(script, series, name);
        plots.push_back(
            fmt::format("{} with {} {}", name, style_of(series),
                        series.title.empty() ? "notitle" : "title " + quoted_text(shortened(series.title, 30))));
      }
      if (plots.empty()) throw InputError("there is nothing to plot");
      script << axis_commands(panel.x, 'x') << axis_commands(panel.y, 'y')
             << (panel.equal_scales ? "set size ratio -1\n" : "") << "set cblabel " << quoted_text(panel.colour_label)
             << "\n";
      script << "plot " << join(plots, ", \\\n     ") << "\n";
    }
    script << "unset multiplot\nunset output\n";
  }
  std::string text = read_bytes(path);
  if (!text.ends_with("unset output\n"))
    throw InputError("the plot's script is cut short; is the disk of the temporary folder full?");
  return text;
}

}  // namespace

std::string_view name_of(Style style) {
  constexpr auto names = std::to_array<std::string_view>(
      {"line", "dashed", "guide", "dots", "crosses", "markers", "line with markers", "image"});
  return names[static_cast<std::size_t>(style)];
}

std::string plot_format(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".svg" && extension != ".png" && extension != ".pdf")
    throw InputError({path.string()}, "a plot's name must end in .svg, .png or .pdf");
  return extension.substr(1);
}

std::string draw(const Figure& figure, const std::string& format) {
  const TemporaryFolder folder;
  write_file(folder.path() / "figure.gp", script_for(figure, format, "figure"));
  run_program({"gnuplot", "--default-settings", "figure.gp"}, folder.path(), "gnuplot-nox");
  if (std::error_code error; std::filesystem::file_size(folder.path() / "figure", error) == 0 || error)
    throw InputError("gnuplot ran, but drew nothing");
  const std::string picture = read_bytes(folder.path() / "figure");
  // gnuplot does not report a failed write, and does not escape the one sequence with > that XML forbids.
  const std::string_view ending = format == "svg" ? "</svg>" : format == "png" ? "IEND" : "%%EOF";
  if (picture.find(ending, picture.size() - std::min<std::size_t>(picture.size(), 16)) == std::string::npos)
    throw InputError("gnuplot's picture is cut short; is the disk of the temporary folder full?");
  return format == "svg" ? replace_all(picture, "]]>", "]]&gt;") : picture;
}

void save_figure(const Figure& figure, const std::filesystem::path& path, bool keep_source) {
  const std::string format = plot_format(path);
  require_writable(path);
  // "./", because gnuplot would take a name that starts with | for a command.
  std::vector paths{path};
  if (keep_source) paths.push_back(std::filesystem::path(path).replace_extension(".gp"));
  write_files(paths, [&](std::size_t k) {
    return k == 0 ? draw(figure, format) : script_for(figure, format, "./" + path.filename().string());
  });
}

}  // namespace dtcrit
