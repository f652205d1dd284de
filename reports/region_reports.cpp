#include "reports/region_reports.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"
#include "reports/region_figures.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

Entry axis_limit(const std::optional<double>& limit) { return limit ? Entry(*limit) : Entry("unbounded"); }

/// Null for a row that is one method of a scheme.
const ScaledSpectrum* spectrum_of(const Overlay& overlay, const std::string& scheme) {
  const auto own = std::ranges::find_if(overlay.spectra, [&](const ScaledSpectrum& spectrum) {
    return std::ranges::any_of(spectrum.schemes, [&](std::size_t k) { return overlay.schemes[k].name == scheme; });
  });
  return own == overlay.spectra.end() ? nullptr : &*own;
}

std::string regions_answer(std::span<const StabilityRegion> regions) {
  const auto reach = [](const StabilityRegion& region) { return region.real_axis_limit.value_or(HUGE_VAL); };
  const auto in_words = [](const StabilityRegion& region) {
    return region.real_axis_limit ? fmt::format("up to dt |lambda| = {:.5g}", *region.real_axis_limit)
                                  : "at every step";
  };
  const StabilityRegion& furthest = *std::ranges::max_element(regions, {}, reach);
  return fmt::format(
      "For a real, negative eigenvalue, {} is stable {}{}.", regions[0].scheme, in_words(regions[0]),
      furthest.scheme == regions[0].scheme ? "" : fmt::format(", and {} {}", furthest.scheme, in_words(furthest)));
}

void add_overlay(Report& report, const Overlay& overlay) {
  const Report context = start_report(overlay.study);
  const double dt = overlay.spectra[0].dt;
  report.notes.push_back(
      fmt::format("{}. At dt = {:g} ms, each scheme is held against the eigenvalues that it takes explicitly. "
                  "Diffusion is not included; dtcrit check does that.",
                  context.lead[0], dt));
  std::vector<std::string> unstable;
  std::size_t inside = 0;
  std::size_t outside = 0;
  for (const ScaledSpectrum& spectrum : overlay.spectra) {
    const std::size_t own = spectrum.scaled(true).size();
    if (own > 0) unstable.push_back(names_of(overlay.schemes, spectrum));
    outside += own;
    inside += spectrum.points.size() - own;
    const ScaledSpectrum::Point* first = spectrum.first_to_leave();
    if (spectrum.points.empty()) {
      report.notes.push_back(fmt::format("  - {}: no state is taken explicitly.", names_of(overlay.schemes, spectrum)));
      continue;
    }
    report.notes.push_back(fmt::format(
        "  - {}: {} of {} distinct points lie outside.{}", names_of(overlay.schemes, spectrum), own,
        spectrum.points.size(),
        first == nullptr ? ""
                         : fmt::format(" The first to leave is {}, at {:.4g} ms.", first->state, *first->leaves_at)));
  }
  report.answer = fmt::format(
      "At dt = {:g} ms, {}.", dt,
      unstable.empty()
          ? "no eigenvalue of " + overlay.study.model().name + " lies outside a scheme's region"
          : "eigenvalues of " + overlay.study.model().name + " lie outside the region of " + join(unstable, "; "));
  report.json.add_all(context.json);
  report.json.add_all(Json::object({{"dt", dt}, {"points_inside", inside}, {"points_outside", outside}}));
  report.warnings = context.warnings;
}

}  // namespace

Report regions_report(std::span<const StabilityRegion> regions, const Overlay* overlay) {
  Report report{{"Each scheme is stable for dt * lambda from 0 to its limit, along the negative real axis and along "
                 "the imaginary one."},
                {{{"scheme", "scheme"},
                  {"diffusion_number", "D dt / dx^2"},
                  {"real_axis_limit", "real-axis limit"},
                  {"imaginary_axis_limit", "imaginary-axis limit"}}}};
  for (const StabilityRegion& region : regions)
    report.table.rows.push_back({region.scheme, region.diffusion_number, axis_limit(region.real_axis_limit),
                                 axis_limit(region.imaginary_axis_limit)});
  report.json.add(
      "schemes", Json::array(regions, [&](const StabilityRegion& region) {
        Json row = Json::object({{"scheme", region.scheme},
                                 {"diffusion_number", region.diffusion_number},
                                 {"real_axis_limit", region.real_axis_limit},
                                 {"imaginary_axis_limit", region.imaginary_axis_limit}});
        if (const ScaledSpectrum* spectrum = overlay != nullptr ? spectrum_of(*overlay, region.scheme) : nullptr)
          row.add("points_outside", spectrum->scaled(true).size());
        return row;
      }));
  report.answer = regions_answer(regions);
  if (overlay != nullptr) add_overlay(report, *overlay);
  return report;
}

void add_wave_numbers(Report& report, std::span<const WaveNumberGrowth> growths) {
  using Sample = WaveNumberGrowth::Sample;
  Section section{"Growth in one step, where the model is stiffest for the scheme",
                  {{{"scheme", "scheme"},
                    {"time", "time (ms)"},
                    {"factor", "largest rho(R)"},
                    {"wave_number", "at omega (1/cm)"},
                    {"true_factor", "exact"}}}};
  for (const WaveNumberGrowth& growth : growths) {
    const Sample worst = std::ranges::max(growth.samples, {}, &Sample::factor);
    section.table.rows.push_back(
        {growth.scheme, growth.place.time, worst.factor, worst.wave_number, worst.true_factor});
  }
  report.sections.push_back(section);
  report.json.add("wave_numbers", Json::array(growths, [](const WaveNumberGrowth& growth) {
                    const auto all = [&](double Sample::*member) {
                      return Json::array(growth.samples, std::mem_fn(member));
                    };
                    return Json::object({{"scheme", growth.scheme},
                                         {"time", growth.place.time},
                                         {"omega", all(&Sample::wave_number)},
                                         {"growth_factor", all(&Sample::factor)},
                                         {"exact", all(&Sample::true_factor)}});
                  }));
}

void add_maps(Report& report, std::span<const StepMap> maps) {
  Section section{
      "Runs over dx and dt",
      {{{"scheme", "scheme"},
        {"dx", "dx (cm)"},
        {"dt_theory", "dt_theory (ms)"},
        {"failed", "least step that failed (ms)"}}},
      {"Ten steps were run at each spacing, with this stimulus alone. For a step to use, see dtcrit analyze."}};
  Json::Items runs;
  for (const StepMap& map : maps) {
    for (const StepMap::Column& column : map.columns) {
      const auto failed = std::ranges::find(column.points, false, &StepMap::Point::is_intact);
      section.table.rows.push_back({map.scheme, column.dx, axis_limit(column.theory),
                                    failed == column.points.end() ? Entry("none") : Entry(failed->dt)});
      for (const StepMap::Point& point : column.points)
        runs.push_back(Json::object({{"scheme", map.scheme},
                                     {"dx", column.dx},
                                     {"dt", point.dt},
                                     {"dt_theory", column.theory},
                                     {"intact", point.is_intact},
                                     {"velocity_error", point.error}}));
    }
  }
  const std::vector<Entry>& first = section.table.rows.at(0);
  report.answer = fmt::format(
      "{} runs were made over dx and dt. With {} at dx = {} cm, {}.", runs.size(), first[0].text, first[1].text,
      first[3].number ? "the least step that failed is " + first[3].text + " ms" : "none failed");
  report.sections.push_back(section);
  report.json.add("map", runs);
}

}  // namespace dtcrit
