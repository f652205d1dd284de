#include "reports/region_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/parallel.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using Style = Series::Style;

Series traced(Label title, Style style, std::size_t colour, std::span<const Curve> curves) {
  Series series{std::move(title), style, colour};
  for (const Curve& curve : curves) {
    if (!series.rows.empty()) series.rows.emplace_back();
    for (const Complex z : curve) series.rows.push_back({z.real(), z.imag()});
  }
  return series;
}

Panel shaded_panel(const Area& area, const Viewport& window, Label meaning, std::string title) {
  const Series axes{
      "", Style::Guide, 0, {{window.x.low, 0}, {window.x.high, 0}, {}, {0, window.y.low}, {0, window.y.high}}};
  // At equal scales, the long region of a stabilised method would be a line.
  const bool is_compact = window.x.span() < 8 * window.y.span();
  return {
      {Label::formula(R"($\mathrm{Re}\,\lambda\Delta t$)"), false, {{window.x.low, window.x.high}}},
      {Label::formula(R"($\mathrm{Im}\,\lambda\Delta t$)"), false, {{window.y.low, window.y.high}}},
      {traced(std::move(meaning), Style::Area, 0, {&area.outline, 1}), axes, traced("", Style::Line, 0, area.boundary)},
      is_compact,
      "",
      std::move(title)};
}

Panel region_panel(const StabilityRegion& region, std::string title) {
  return shaded_panel({region.boundary, region.outline}, region.window, "stable", std::move(title));
}

/// One for each set of panels that differ in their titles alone.
std::vector<Panel> merged(const std::vector<Panel>& panels) {
  const auto is_near = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) < 1e-4; });
  };
  std::vector<Panel> kept;
  for (const Panel& panel : panels) {
    const auto twin = std::ranges::find_if(kept, [&](const Panel& other) {
      return other.y.label == panel.y.label && std::ranges::equal(other.series[0].rows, panel.series[0].rows, is_near);
    });
    if (twin == kept.end())
      kept.push_back(panel);
    else
      twin->title += ", " + panel.title;
  }
  return kept;
}

/// Squeezes all that lies left of a panel's range into a strip beside it.
class BrokenAxis {
 public:
  BrokenAxis(const Range& shown, double leftmost) : shown_(shown), leftmost_(leftmost) {}

  [[nodiscard]] double position(double x) const {
    if (x >= shown_.low) return x;
    return shown_.low - shown_.span() * (0.08 + 0.5 * std::log(x / shown_.low) / std::log(leftmost_ / shown_.low));
  }

  void apply(Panel& panel) const {
    const auto [bottom, top] = *panel.y.range;
    const double gap = shown_.low - 0.03 * shown_.span();
    panel.series.push_back({"logarithmic to the left",
                            Style::Guide,
                            2,
                            {{shown_.low, bottom}, {shown_.low, top}, {}, {gap, bottom}, {gap, top}}});
    panel.x.range->first = position(leftmost_) - 0.1 * shown_.span();
    panel.x.ticks = {{position(leftmost_), fmt::format("−{:.{}f}", -leftmost_, leftmost_ < -20 ? 0 : 1)}, {0, "0"}};
    if (const double round = std::ceil(shown_.low * 0.95); round < 0)
      panel.x.ticks.emplace_back(round, fmt::format("−{:g}", -round));
  }

 private:
  Range shown_;
  double leftmost_;
};

Panel overlay_panel(const ScaledSpectrum& spectrum, std::string title, const Framing& framing) {
  Panel panel = region_panel(spectrum.region, std::move(title));
  const Viewport& window = spectrum.region.window;
  if (spectrum.points.empty()) panel.title += " (no explicit state)";
  double leftmost = 0;
  for (const ScaledSpectrum::Point& point : spectrum.points)
    leftmost = std::min(leftmost, spectrum.dt * point.eigenvalue.real());
  const bool is_broken = !framing.x && window.x.low < 0 && leftmost < window.x.low - 0.6 * window.x.span();
  const BrokenAxis broken(window.x, leftmost);
  if (is_broken)
    broken.apply(panel);
  else if (!framing.x)
    panel.x.range->first = std::min(window.x.low, leftmost - 0.06 * window.x.span());

  Series inside{Label::formula(R"($\lambda\Delta t$, stable)"), Style::Dots, 6};
  Series outside{Label::formula(R"($\lambda\Delta t$, unstable)"), Style::Crosses, 1};
  std::vector<Complex> drawn;
  std::size_t named = 0;
  for (const ScaledSpectrum::Point& point : spectrum.points) {
    const Complex z = spectrum.dt * point.eigenvalue;
    const Complex at(is_broken ? broken.position(z.real()) : z.real(),
                     framing.y ? z.imag() : std::clamp(z.imag(), window.y.low, window.y.high));
    // Markers that touch would merge into a bar.
    const double room = (spectrum.is_outside(point) ? 0.05 : 0.03) * (panel.x.range->second - panel.x.range->first);
    const bool is_named = point.is_peak && named < 3 && (named == 0 || std::abs(z) > 0.15 * window.x.span());
    if (!is_named && std::ranges::any_of(drawn, [&](Complex other) { return std::abs(other - at) < room; })) continue;
    drawn.push_back(at);
    (spectrum.is_outside(point) ? outside : inside).rows.push_back({at.real(), at.imag()});
    if (!is_named) continue;
    constexpr std::array heights{0.82, 0.2, 0.64};
    panel.series.push_back(
        {state_label(point.state),
         Style::Name,
         0,
         {{at.real(), at.imag()}, {at.real(), std::lerp(window.y.low, window.y.high, heights[named++])}}});
  }
  panel.series.insert(panel.series.end(), {inside, outside});
  return panel;
}

}  // namespace

Viewport reframed(Viewport window, const Framing& framing) {
  if (framing.x) window.x = {framing.x->first, framing.x->second};
  if (framing.y) window.y = {framing.y->first, framing.y->second};
  return window;
}

std::string names_of(std::span<const Scheme> schemes, const ScaledSpectrum& spectrum) {
  std::vector<std::string> names;
  for (const std::size_t k : spectrum.schemes) names.push_back(schemes[k].name);
  return join(names, ", ");
}

Figure regions_figure(std::span<const StabilityRegion> regions) {
  const bool with_diffusion =
      std::ranges::any_of(regions, [](const StabilityRegion& region) { return region.diffusion_number != 0; });
  std::vector<Panel> panels;
  for (const StabilityRegion& region : regions)
    panels.push_back(region_panel(
        region, with_diffusion ? fmt::format("{}, d = {:g}", region.scheme, region.diffusion_number) : region.scheme));
  return small_panels(with_diffusion ? "Stability regions of the sawtooth mode, d = DΔt/Δx²" : "Stability regions",
                      merged(panels));
}

Figure overlay_figure(const std::string& model, std::span<const Scheme> schemes,
                      std::span<const ScaledSpectrum> spectra, const Framing& framing) {
  std::vector<Panel> panels;
  for (const ScaledSpectrum& spectrum : spectra)
    panels.push_back(overlay_panel(spectrum, names_of(schemes, spectrum), framing));
  return small_panels(fmt::format("{}, Δt = {:g} ms", model, spectra[0].dt), panels);
}

Figure joint_figure(std::span<const Scheme> schemes, const Framing& framing, std::size_t threads) {
  const Viewport window = reframed({{-8, 4}, {-12, 0}}, framing);
  std::vector<std::pair<const Scheme*, Partner>> wanted;
  for (const Partner partner : {Partner::Diffusion, Partner::Gate}) {
    for (const Scheme& scheme : schemes) {
      if (partner == Partner::Diffusion || scheme.exponential != Exponential::None)
        wanted.emplace_back(&scheme, partner);
    }
  }
  std::vector<Panel> panels(wanted.size());
  parallel_jobs(wanted.size(), threads, [&](std::size_t k) {
    const auto [scheme, partner] = wanted[k];
    const bool is_gate = partner == Partner::Gate;
    panels[k] = shaded_panel(joint_region(*scheme, partner, window), window, "stable", scheme->name);
    panels[k].x.label = Label::formula(is_gate ? R"($\lambda\Delta t$, coupling)" : R"($\lambda\Delta t$, reaction)");
    panels[k].y.label = Label::formula(is_gate ? R"($\mu\Delta t$, gate)" : R"($\mu\Delta t$, diffusion)");
  });
  return small_panels("Joint stability regions", merged(panels));
}

Figure order_star_figure(std::span<const Scheme> schemes, const Framing& framing, std::size_t threads) {
  const Viewport window = reframed({{-4, 4}, {-4, 4}}, framing);
  std::vector<Panel> panels(schemes.size());
  parallel_jobs(schemes.size(), threads, [&](std::size_t k) {
    panels[k] = shaded_panel(order_star(schemes[k], window), window,
                             Label::formula(R"($\rho(R) > |\mathrm{e}^{\lambda\Delta t}|$)"), schemes[k].name);
  });
  return small_panels("Order stars", merged(panels));
}

}  // namespace dtcrit
