#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace dtcrit {

/// Users' text is only ever a plain label. Formulas are ours alone.
struct Label {
  std::string text;
  /// Its parts between dollar signs are TeX: letters, Greek letters, ^{}, _{} and \mathrm{}.
  bool has_formulas = false;

  Label(std::string plain = {}) : text(std::move(plain)) {}
  Label(const char* plain) : text(plain) {}
  static Label formula(std::string tex);
  [[nodiscard]] bool empty() const { return text.empty(); }
  bool operator==(const Label&) const = default;
};

/// Without its component, if that makes it too long for a picture.
std::string state_label(const std::string& name);
inline Label step_label() { return Label::formula(R"($\Delta t$ (ms))"); }
inline Label spacing_label() { return Label::formula(R"($\Delta x$ (cm))"); }

struct Series {
  enum class Style { Line, Dashed, Guide, Dots, Crosses, Markers, LineWithMarkers, Image, Area, Name };

  Label
      title;  ///< empty for none in the legend. A Name's is written at its last point, with a line from the one before.
  Style style = Style::Line;
  std::size_t colour = 0;  ///< it also chooses the dashes and the marker, which tell in grey print
  /// (x, y), or (x, y, value) on a regular grid for an Image. An empty row breaks a line.
  std::vector<std::vector<double>> rows{};
};

/// "line", "dots" and so on.
std::string_view name_of(Series::Style style);

/// Okabe and Ito's colours, which stay apart under colour blindness.
inline constexpr std::array palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"};
inline constexpr const char* shade = "#CFE3F1";

using Limits = std::pair<double, double>;

struct Axis {
  Label label;
  bool logarithmic = false;
  std::optional<Limits> range{};
  std::vector<std::pair<double, std::string>> ticks{};  ///< chosen from the range, if empty
};

struct Panel {
  Axis x, y;
  std::vector<Series> series{};
  bool equal_scales = false;
  std::string colour_label{};  ///< of an Image
  std::string title{};
};

/// What to draw, with no word of how.
struct Figure {
  std::string title;
  std::vector<Panel> panels;
  std::size_t columns = 1;
  std::optional<Limits> size{};  ///< width and height in cm
};

/// What the user asks of any figure.
struct Framing {
  std::optional<Limits> x, y, size;
  std::optional<std::string> title;
};

/// With axes that just hold its series. Those that have a range keep it.
Panel fitted(Panel panel);

/// Panels side by side, in rows of up to three; or of four, where there are many.
Figure small_panels(std::string title, std::vector<Panel> panels);

/// Ready to draw: as the user asks, and with every range, tick and size chosen. The limits apply to the panels that
/// have the last one's quantity on that axis. Throws InputError if there is nothing to draw, or a limit does not suit
/// its axis.
Figure framed(Figure figure, const Framing& framing = {});

/// The series that a legend lists, each title once.
std::vector<const Series*> legend_of(const Figure& figure);

}  // namespace dtcrit
