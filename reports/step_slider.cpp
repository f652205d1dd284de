#include "reports/step_slider.hpp"

#include <fmt/format.h>

#include "lib/support/embedded.hpp"
#include "reports/region_figures.hpp"
#include "reports/report.hpp"
#include "reports/vtk.hpp"

namespace dtcrit {
namespace {

std::string path_through(const Curve& curve) {
  std::string path;
  for (const Complex z : curve) path += fmt::format("{}{:.4g} {:.4g}", path.empty() ? 'M' : 'L', z.real(), -z.imag());
  return path;
}

std::string slider_panel(const ScaledSpectrum& spectrum, const std::string& names) {
  const Viewport& window = spectrum.region.window;
  const double left = window.x.low - 0.3 * window.x.span();
  const double width = window.x.high - left;
  const double height = std::max(window.y.span(), width / 3);
  const ScaledSpectrum::Point* first = spectrum.first_to_leave();
  std::string html = fmt::format(R"(<figure data-schemes="{}")", escape_markup(names));
  if (first != nullptr)
    html += fmt::format(R"( data-first="{}" data-leaves="{}")", escape_markup(first->state), *first->leaves_at);
  html += fmt::format(
      R"(><svg role="img" aria-label="The stability region, and the eigenvalues times the step" viewBox="{:.4g} {:.4g} {:.4g} {:.4g}">)",
      left, -height / 2, width, height);
  html += fmt::format(R"(<path class="region" d="{}"/><path class="axes" d="M{:.4g} 0h{:.4g}M0 {:.4g}v{:.4g}"/>)",
                      path_through(spectrum.region.outline), left, width, -height / 2, height);
  for (const Curve& curve : spectrum.region.boundary)
    html += fmt::format(R"(<path class="boundary" d="{}"/>)", path_through(curve));
  for (const ScaledSpectrum::Point& point : spectrum.points) {
    html += fmt::format(
        R"(<circle r="{:.3g}" data-re="{:.6g}" data-im="{:.6g}" data-leaves="{}"><title>{}</title></circle>)",
        width / (point.is_peak ? 70 : 130), point.eigenvalue.real(), point.eigenvalue.imag(),
        point.leaves_at ? fmt::format("{}", *point.leaves_at) : "Infinity", escape_markup(point.state));
  }
  return html + "</svg><figcaption></figcaption></figure>\n";
}

}  // namespace

std::string step_slider(std::span<const Scheme> schemes, std::span<const ScaledSpectrum> spectra) {
  // The slider counts fiftieths of a decade, and reaches beyond the step at which the last region is left.
  double furthest = 10 * spectra[0].dt;
  std::string panels;
  for (const ScaledSpectrum& spectrum : spectra) {
    if (const ScaledSpectrum::Point* first = spectrum.first_to_leave())
      furthest = std::max(furthest, 3 * *first->leaves_at);
    panels += slider_panel(spectrum, names_of(schemes, spectrum));
  }
  return fmt::format(R"(<div id="slider" data-dt="{}" hidden>
<h2>Eigenvalues and stability regions</h2>
<p><label>Step <input type="range" min="-50" max="{:.0f}" value="0" autocomplete="off"></label> <output></output></p>
<div class="panels" aria-live="polite">
{}</div>
<p class="note">The complex plane of the eigenvalues times the step, with the stable part shaded. A point beyond the picture stays at its edge. Diffusion is left out, and a run can fail before any eigenvalue leaves.</p>
</div>
<script>
{}</script>
)",
                     spectra[0].dt, 50 * std::log10(furthest / spectra[0].dt), panels, embedded_text("step_slider.js"));
}

}  // namespace dtcrit
