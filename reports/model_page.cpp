#include "reports/model_page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "reports/figures.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

Report settings_table(const Study& study) {
  const Model& model = study.model();
  Report report{{},
                {{{"", "setting"}, {"", "value"}},
                 {{"model", model.file},
                  {"potential", model.states[model.potential].name},
                  {"tissue", describe_tissue(study)},
                  {"stimulus", describe_stimulus(study)}}}};
  if (study.threshold)
    report.table.rows.push_back(
        {"activation threshold", fmt::format("{:.3g} {}", study.threshold->level, potential_unit(model))});
  if (study.settings.rest_time)
    report.table.rows.push_back({"rest before time 0", fmt::format("{:g} ms", *study.settings.rest_time)});
  for (const auto& [name, value] : study.settings.model.values)
    report.table.rows.push_back({name, fmt::format("{}", value)});
  return report;
}

}  // namespace

Page model_page(const Study& study, std::span<const Scheme> schemes, const Analysis& analysis,
                const std::optional<AdvisedStudy>& advised) {
  Page page{"Time-steps for " + study.model().name, {}, analysis.warnings};
  const SchemeSteps& first = analysis.schemes[0];
  const SchemeSteps& largest =
      *std::max_element(analysis.schemes.begin(), analysis.schemes.end(),
                        [](const SchemeSteps& a, const SchemeSteps& b) { return a.safe.dt < b.safe.dt; });
  page.answer.push_back(fmt::format(
      "{} is safe up to {:g} ms, limited by {}.{}", first.scheme, first.safe.dt, describe_cause(study, first.safe),
      &largest == &first
          ? ""
          : fmt::format(" The largest safe step is that of {}, {:g} ms.", largest.scheme, largest.safe.dt)));
  page.answer.push_back(
      fmt::format("This holds for: {}.{}", describe_tissue(study),
                  advised ? fmt::format(" Errors are measured at {:g} ms.", advised->study.end_time) : ""));
  page.tables.emplace_back("Critical steps", analysis_report(study, analysis));
  if (first.observed) page.tables.emplace_back("Observed steps", bisection_report(study, analysis));

  page.figures.emplace_back(
      "The potential, and the most negative eigenvalue of the Jacobian with the state that leads its mode.",
      trajectory_figure(study, analysis.plotted_site));
  Figure regions = regions_figure(std::array{stability_region(schemes[0])});
  overlay_spectrum(regions, study, scaled_spectrum(study, schemes.first(1), first.safe.dt));
  page.figures.emplace_back(fmt::format("The stability region of {}, with the eigenvalues along the trajectory at its "
                                        "safe step. Those right of the imaginary axis truly grow.",
                                        first.scheme),
                            regions);
  if (advised) {
    const Report advice = advice_report(advised->study, advised->advice);
    page.answer.insert(page.answer.begin(), advice.lead.back());
    page.warnings.insert(page.warnings.end(), advised->advice.warnings.begin(), advised->advice.warnings.end());
    page.tables.emplace_back("Cost at equal error", advice);
    page.figures.emplace_back("Error against cost. At the tolerance, the leftmost scheme is the cheapest.",
                              work_precision_figure(advised->study, advised->advice));
  }
  page.tables.emplace_back("Settings", settings_table(study));
  return page;
}

}  // namespace dtcrit
