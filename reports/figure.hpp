#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace dtcrit {

struct Series {
  enum class Style { Line, Dashed, Guide, Dots, Crosses, Markers, LineWithMarkers, Image };

  std::string title;  ///< empty for none in the legend
  Style style = Style::Line;
  std::size_t colour = 0;
  /// (x, y), or (x, y, value) on a regular grid for an Image. An empty row breaks a line.
  std::vector<std::vector<double>> rows{};
};

/// "line", "dots" and so on.
std::string_view name_of(Series::Style style);

/// Okabe and Ito's colours, which stay apart under colour blindness. Beyond seven, dashes and markers tell.
inline constexpr std::array palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"};

struct Axis {
  std::string label;
  bool logarithmic = false;
  std::optional<std::pair<double, double>> range{};
};

struct Panel {
  Axis x, y;
  std::vector<Series> series{};
  bool equal_scales = false;
  std::string colour_label{};  ///< of an Image
};

/// What to draw, with no word of how.
struct Figure {
  std::string title;
  std::vector<Panel> panels;
  std::size_t columns = 1;
};

/// Draws with gnuplot, as "svg", "png" or "pdf", and returns the file's content. Throws InputError.
std::string draw(const Figure& figure, const std::string& format);

/// The format that a file's extension asks for. Throws InputError for any other.
std::string plot_format(const std::filesystem::path& path);

/// Draws into a file. With `keep_source`, NAME.gp beside it holds the script and the data.
void save_figure(const Figure& figure, const std::filesystem::path& path, bool keep_source);

}  // namespace dtcrit
