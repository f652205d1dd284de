#include "reports/gnuplot_script.hpp"

#include <fmt/format.h>
#include <gnuplot-iostream.h>

#include <algorithm>
#include <iomanip>
#include <numeric>
#include <sstream>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"
#include "reports/gnuplot_text.hpp"

namespace dtcrit {
namespace {

using Style = Series::Style;

// Lengths are in points, from the lower left corner.
constexpr double points_per_cm = 72 / 2.54;
constexpr double font_size = 8;
constexpr double character_width = 0.58 * font_size;
constexpr double line_height = 1.35 * font_size;
constexpr double sample_width = 20;

struct Frame {
  double left = 0, bottom = 0, right = 0, top = 0;
};

std::size_t characters_across(double width) { return static_cast<std::size_t>(std::max(8.0, width / character_width)); }

std::string style_of(const Series& series) {
  constexpr std::array markers{7, 5, 9, 13, 11, 6, 4, 8, 12, 10};
  constexpr std::array dashes{"1", "(6,3)", "(2,3)", "(7,3,1,3)", "(12,4)"};
  const std::string colour = fmt::format("lc rgb '{}'", palette[series.colour % palette.size()]);
  const bool is_black = series.colour + 1 == palette.size();
  const char* dash = is_black ? "1" : dashes[series.colour % dashes.size()];
  const int marker = markers[series.colour % markers.size()];
  switch (series.style) {
    case Style::Line: return fmt::format("lines lw 2 dt {} {}", dash, colour);
    case Style::Dashed: return "lines lw 1.4 dt (4,4) " + colour;
    case Style::Guide: return fmt::format("lines lw 1 dt {} lc rgb '#666666'", dash);
    case Style::Name: return "lines lw 0.6 lc rgb '#666666'";
    case Style::Dots: return fmt::format("points pt {} ps 0.35 {}", is_black ? markers[0] : marker, colour);
    case Style::Crosses: return "points pt 2 ps 0.7 lw 1.5 " + colour;
    case Style::Markers: return fmt::format("points pt {} ps 0.6 {}", marker, colour);
    case Style::LineWithMarkers:
      return fmt::format("linespoints lw 1.5 dt {} pt {} ps 0.55 {}", series.colour < markers.size() ? "1" : dash,
                         marker, colour);
    case Style::Area: return fmt::format("filledcurves closed fs solid noborder fc rgb '{}'", shade);
    case Style::Image: break;
  }
  return "image";
}

std::string terminal(const std::string& format, double width, double height) {
  if (format == "svg")
    return fmt::format(
        "svg size {:.0f},{:.0f} dynamic enhanced font 'DejaVu Sans,{}' fontscale 1.3333 linewidth 0.8 dashlength 0.9 "
        "background '#ffffff'",
        width * 4 / 3, height * 4 / 3, font_size);
  if (format == "png")
    return fmt::format(
        "pngcairo size {:.0f},{:.0f} enhanced font 'DejaVu Sans,{}' fontscale 3.125 linewidth 2.5 dashlength 2 "
        "pointscale 4.2",
        width * 300 / 72, height * 300 / 72, font_size);
  return fmt::format(
      "pdfcairo size {:.3f}in,{:.3f}in enhanced font 'DejaVu Sans,{}' fontscale 0.75 linewidth 1.1 dashlength 1.2",
      width / 72, height / 72, font_size);
}

std::string axis_commands(const Axis& axis, char name) {
  std::vector<std::string> ticks;
  for (const auto& [position, text] : axis.ticks)
    ticks.push_back(fmt::format("{} {:.12g}", gnuplot_string(text), position));
  return fmt::format(
      "unset logscale {0}\nset {0}range [{1:.12g}:{2:.12g}]\n{3}set logscale {0}\nset {0}tics nomirror out scale 0.5 "
      "offset {5} ({4})\n",
      name, axis.range->first, axis.range->second, axis.logarithmic ? "" : "un", join(ticks, ", "),
      name == 'x' ? "0,0.25" : "0.5,0");
}

double tick_width(const Axis& axis) {
  std::size_t longest = 1;
  for (const auto& tick : axis.ticks) longest = std::max(longest, printed_length(tick.second));
  return 6 + 1.08 * character_width * static_cast<double>(longest);
}

/// It places everything itself, so that the three formats look alike and nothing is cut off.
class FigureScript {
 public:
  explicit FigureScript(const Figure& figure)
      : figure_(figure), width_(figure.size->first * points_per_cm), height_(figure.size->second * points_per_cm) {
    script_.imbue(std::locale::classic());
    script_ << std::scientific << std::setprecision(18);
  }

  std::string write(const std::string& format, const std::string& output) {
    script_ << fmt::format("set encoding utf8\nset terminal {}\nset output {}\n", terminal(format, width_, height_),
                           gnuplot_string(output));
    script_ << "set clip two\nunset key\nset border 15 lw 0.8 lc rgb '#444444' front\nset tics front\n"
               "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\nset multiplot\n";
    const std::vector<std::string> title = lines_of(figure_.title, characters_across(width_ - 10));
    const double top = height_ - 3 - line_height * static_cast<double>(title.size());
    write_lines(title, width_ / 2, top);
    write_panels(top, write_legend());
    script_ << "unset multiplot\nunset output\n";
    return script_.str();
  }

 private:
  void write_label(const Label& label, double x, double y, std::string_view manner = "center") {
    script_ << fmt::format("set label {} at screen {:.4f},{:.4f} {} front\n", gnuplot_label(label), x / width_,
                           y / height_, manner);
  }

  void write_lines(const std::vector<std::string>& lines, double centre, double bottom) {
    for (std::size_t k = 0; k < lines.size(); ++k)
      write_label(lines[k], centre, bottom + line_height * (static_cast<double>(lines.size() - k) - 0.45));
  }

  void write_plot(const Frame& frame, const std::vector<Series>& all, std::string_view prefix) {
    script_ << fmt::format(
        "set lmargin at screen {:.4f}\nset rmargin at screen {:.4f}\nset bmargin at screen {:.4f}\nset tmargin at "
        "screen {:.4f}\n",
        frame.left / width_, frame.right / width_, frame.bottom / height_, frame.top / height_);
    std::vector<std::string> plots;
    for (const Series& series : all) {
      const std::string name = fmt::format("${}{}{}", prefix, words(name_of(series.style))[0], ++blocks_);
      std::vector<std::vector<std::vector<double>>> pieces(1);
      for (const std::vector<double>& row : series.rows) {
        if (!row.empty())
          pieces.back().push_back(row);
        else if (!pieces.back().empty())
          pieces.emplace_back();
      }
      if (pieces.back().empty()) pieces.pop_back();
      script_ << name << " << e\n";
      // Only its formatting is used: its pipe would hide gnuplot's failures, and needs Boost's compiled libraries.
      gnuplotio::top_level_array_sender(script_, pieces, gnuplotio::Mode2D(), gnuplotio::ModeText());
      script_ << "e\n";
      plots.push_back(name + " with " + style_of(series));
    }
    script_ << "plot " << join(plots, ", \\\n     ") << "\nunset label\n";
  }

  /// One, below the panels, serves them all. Returns its height.
  double write_legend() {
    std::vector<Series> samples;
    std::size_t longest = 0;
    for (const Series* series : legend_of(figure_)) {
      Label title =
          series->title.has_formulas ? series->title : shortened(series->title.text, characters_across(0.7 * width_));
      longest = std::max(longest, printed_length(title));
      samples.push_back({std::move(title), series->style, series->colour});
    }
    if (samples.empty()) return 0;
    const double entry = sample_width + 9 + 0.92 * character_width * static_cast<double>(longest);
    const std::size_t columns =
        std::clamp<std::size_t>(static_cast<std::size_t>((width_ - 6) / entry), 1, samples.size());
    const std::size_t rows = (samples.size() + columns - 1) / columns;
    const double height = 4 + line_height * static_cast<double>(rows);
    for (std::size_t k = 0; k < samples.size(); ++k) {
      const std::size_t row = k / columns;
      const double x =
          (width_ - entry * static_cast<double>(columns)) / 2 + entry * static_cast<double>(k % columns) + 3;
      const double y = height - line_height * (static_cast<double>(row) + 0.5);
      const double end = x + sample_width - 3;
      Series& sample = samples[k];
      write_label(sample.title, x + sample_width + 1, y, "left");
      if (sample.style == Style::Area)
        sample.rows = {{x, y - 3}, {end, y - 3}, {end, y + 3}, {x, y + 3}};
      else if (sample.style == Style::Dots || sample.style == Style::Crosses || sample.style == Style::Markers)
        sample.rows = {{(x + end) / 2, y}};
      else
        sample.rows = {{x, y}, {end, y}};
    }
    script_ << fmt::format("unset border\nunset tics\nset xrange [0:{:.2f}]\nset yrange [0:{:.2f}]\n", width_, height);
    write_plot({0, 0, width_, height}, samples, "legend_");
    return height;
  }

  void write_panels(double top, double bottom) {
    const std::size_t rows = (figure_.panels.size() + figure_.columns - 1) / figure_.columns;
    const double across = width_ / static_cast<double>(figure_.columns);
    double left_margin = 0;
    std::vector<double> title_heights(rows);
    for (std::size_t k = 0; k < figure_.panels.size(); ++k) {
      const Panel& panel = figure_.panels[k];
      left_margin = std::max(left_margin, line_height + 4 + tick_width(panel.y));
      const auto lines = static_cast<double>(lines_of(panel.title, characters_across(across - 14)).size());
      title_heights[k / figure_.columns] = std::max(title_heights[k / figure_.columns], line_height * lines);
    }
    std::partial_sum(title_heights.begin(), title_heights.end(), title_heights.begin());
    const double down = (top - bottom - title_heights.back()) / static_cast<double>(rows);
    script_ << "set border 15 lw 0.8 lc rgb '#444444' front\n";
    for (std::size_t k = 0; k < figure_.panels.size(); ++k) {
      const Panel& panel = figure_.panels[k];
      const std::size_t row = k / figure_.columns;
      const double left = across * static_cast<double>(k % figure_.columns);
      const double upper = top - down * static_cast<double>(row) - title_heights[row];
      write_panel(panel,
                  {left + left_margin, upper - down + 2 * line_height + 9,
                   left + across - (panel.colour_label.empty() ? 14 : 52), upper - 5},
                  left_margin, across);
    }
  }

  void write_panel(const Panel& panel, Frame frame, double left_margin, double across) {
    const double width = frame.right - frame.left;
    const double height = frame.top - frame.bottom;
    if (std::min(width, height) < 20)
      throw InputError("the plot's size leaves no room for its panels; give a larger --plot-size");
    const auto [x_low, x_high] = *panel.x.range;
    const auto [y_low, y_high] = *panel.y.range;
    if (panel.equal_scales) {
      const double scale = std::min(width / (x_high - x_low), height / (y_high - y_low));
      const double spare_x = (width - scale * (x_high - x_low)) / 2;
      const double spare_y = (height - scale * (y_high - y_low)) / 2;
      frame = {frame.left + spare_x, frame.bottom + spare_y, frame.right - spare_x, frame.top - spare_y};
    }
    const double centre = (frame.left + frame.right) / 2;
    const double middle = (frame.bottom + frame.top) / 2;
    const std::vector<std::string> title = lines_of(panel.title, characters_across(across - 14));
    const bool is_wide = std::ranges::any_of(
        title, [&](const std::string& line) { return printed_length(line) > characters_across(width + 16); });
    write_lines(title, is_wide ? centre - left_margin / 2 + 4 : centre, frame.top + 2);
    write_label(panel.x.label, centre, frame.bottom - 1.5 * line_height - 6);
    write_label(panel.y.label, frame.left - (figure_.columns == 1 ? left_margin - 8 : tick_width(panel.y) + 7), middle,
                "center rotate by 90");
    for (const Series& series : panel.series) {
      if (series.style != Style::Name) continue;
      const std::vector<double>& at = series.rows.back();
      if (at[0] < x_low || at[0] > x_high || at[1] < y_low || at[1] > y_high) continue;
      const double along =
          panel.x.logarithmic ? std::log(at[0] / x_low) / std::log(x_high / x_low) : (at[0] - x_low) / (x_high - x_low);
      const Label name =
          series.title.has_formulas
              ? series.title
              : shortened(series.title.text, characters_across(0.9 * width * std::max(along, 1 - along)));
      script_ << fmt::format("set label {} at {:.8g},{:.8g} {} offset {},0.3 font ',7' front\n", gnuplot_label(name),
                             at[0], at[1], along < 0.5 ? "left" : "right", along < 0.5 ? 0.2 : -0.2);
    }
    if (!panel.colour_label.empty()) {
      script_ << fmt::format(
          "set cbtics scale 0.5 offset -0.5,0\nset colorbox user origin {:.4f},{:.4f} size {:.4f},{:.4f}\n",
          (frame.right + 6) / width_, frame.bottom / height_, 7 / width_, (frame.top - frame.bottom) / height_);
      write_label(panel.colour_label, frame.right + 44, middle, "center rotate by 90");
    }
    script_ << axis_commands(panel.x, 'x') << axis_commands(panel.y, 'y');
    write_plot(frame, panel.series, "");
  }

  const Figure& figure_;
  double width_, height_;
  std::ostringstream script_;
  int blocks_ = 0;
};

}  // namespace

std::string gnuplot_script(const Figure& figure, const std::string& format, const std::string& output) {
  return FigureScript(figure).write(format, output);
}

}  // namespace dtcrit
