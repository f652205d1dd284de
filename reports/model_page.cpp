#include "reports/model_page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/accuracy/spacing.hpp"
#include "lib/support/text.hpp"
#include "reports/accuracy_figures.hpp"
#include "reports/explanation_report.hpp"
#include "reports/figures.hpp"
#include "reports/region_figures.hpp"
#include "reports/search_reports.hpp"
#include "reports/spectrum_figures.hpp"
#include "reports/step_answers.hpp"
#include "reports/step_slider.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

/// Of the user's step, or else of the one that the page recommends. It states only what was measured.
std::string methods_paragraph(const Study& study, const Scheme& scheme, const Analysis& analysis,
                              const std::optional<SpacingErrors>& spacing) {
  const SafeStep& safe = analysis.schemes[0].safe;
  const double dt = study.settings.dt.value_or(safe.accurate.value_or(safe.dt));
  if (dt > safe.dt)
    return fmt::format("None is offered: the step of {:g} ms is above the safe one, {:g} ms.", dt, safe.dt);
  std::string text =
      fmt::format("The model {} ({}) was integrated by the scheme {} ({}; order {}) with a time-step of {:g} ms.",
                  study.model().name, describe_tissue(study), scheme.name, scheme.description, scheme.order, dt);
  if (const auto& theory = analysis.schemes[0].theory)
    text += fmt::format(" Linear stability analysis (Roy, Bourgault and Pierre 2020) limits the step to {:.3g} ms.",
                        theory->dt);
  if (study.settings.predict_only)
    return text + fmt::format(" The step was predicted by dtcrit {}, and not confirmed by runs.", version());
  text += fmt::format(" Test runs with dtcrit {} were stable at {:g} ms{}.", version(), safe.dt,
                      safe.open_questions.empty() ? "" : ", but did not cover the whole simulation");
  const std::string errors =
      describe(dt == safe.dt || !analysis.gauge ? safe.errors : analysis.gauge->errors(scheme, dt));
  if (!errors.empty())
    text += fmt::format(" At {:g} ms, against a converged solution {}, {}.", dt,
                        study.domain.tissue == Tissue::Cell ? "of the cell" : "on a cable of the same spacing", errors);
  if (spacing) text += " From the spacing alone, " + describe(WaveErrors{spacing->overall}) + ".";
  return text;
}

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
                const Explanation& explanation, const std::optional<AdvisedStudy>& advised) {
  Page page{"Time-steps for " + study.model().name, {}, analysis.warnings};
  const SchemeSteps& first = analysis.schemes[0];
  const SchemeSteps& largest =
      *std::max_element(analysis.schemes.begin(), analysis.schemes.end(),
                        [](const SchemeSteps& a, const SchemeSteps& b) { return a.safe.dt < b.safe.dt; });
  if (!first.safe.open_questions.empty())
    page.answer.emplace_back(
        "UNKNOWN: part of this simulation was not run, so the steps below hold only for the rest.");
  page.answer.push_back(answer_for(study, first));
  for (const std::vector<std::string>& lines :
       {describe_readings(first.scheme, first.safe), describe(open_questions_of(analysis))}) {
    if (!lines.empty()) page.answer.push_back(join(lines, " "));
  }
  page.details.push_back("The step is limited by " + describe_limit(study, first.safe) + ". " +
                         describe_evidence(study, analysis));
  if (&largest != &first)
    page.details.push_back("The largest safe step is another scheme's. " + answer_for(study, largest));
  page.answer.push_back(fmt::format("This holds for: {}.", describe_tissue(study)));
  std::optional<SpacingErrors> spacing;
  if (!study.settings.predict_only) spacing = spacing_errors(study);
  if (spacing) page.answer.back() += " From the spacing alone, " + describe(WaveErrors{spacing->overall}) + ".";

  if (analysis.gauge && first.safe.errors.worst()) {
    page.figures.emplace_back("How wrong the wave is at each step, against the reference solution on the same grid.",
                              error_figure(*analysis.gauge, schemes[0], first, study.settings.tolerance));
    page.figures.emplace_back("The true upstroke, over those that the scheme computes.",
                              upstroke_figure(*analysis.gauge, schemes[0], first.safe));
  }
  page.tables.emplace_back("Critical steps", analysis_report(study, analysis));
  if (first.observed) page.tables.emplace_back("Observed steps", bisection_report(study, analysis));

  page.figures.emplace_back(
      "The potential, and the most negative eigenvalue of the Jacobian with the state that leads its mode.",
      with_element_limits(trajectory_figure(study, analysis.plotted_site), study, analysis.fastest_mode.damping > 0));
  const Report stiffness = explanation_report(study, analysis, explanation);
  page.warnings = stiffness.warnings;  // the analysis's, and the remedies'
  page.tables.emplace_back("Why it is stiff", stiffness);
  if (!explanation.modes.empty())
    page.figures.emplace_back("How fast each mode decays, over the beat.",
                              spectrum_figure(study, explanation.modes, schemes.first(1), first.safe.dt));
  if (advised) {
    const Report advice = advice_report(advised->study, advised->advice);
    page.details.push_back(fmt::format("If you are free to choose, and judge by the solution at {:g} ms: {}",
                                       advised->study.end_time, advice.answer));
    page.warnings.insert(page.warnings.end(), advised->advice.warnings.begin(), advised->advice.warnings.end());
    page.tables.emplace_back("Cost at equal error", advice);
    page.figures.emplace_back("Error against cost. At the tolerance, the leftmost scheme is the cheapest.",
                              work_precision_figure(advised->study, advised->advice));
  }
  const std::vector<ScaledSpectrum> spectra = scaled_spectra(study, schemes, first.safe.dt);
  page.figures.emplace_back(
      fmt::format(
          "Each scheme's stability region, with the eigenvalues that it takes explicitly, at the safe step of {}.",
          first.scheme),
      overlay_figure(study.model().name, schemes, spectra));
  page.slider = step_slider(schemes, spectra);
  page.tables.emplace_back("For a paper's methods",
                           Report{{methods_paragraph(study, schemes[0], analysis, spacing)}, {}});
  page.tables.emplace_back("Settings", settings_table(study));
  return page;
}

}  // namespace dtcrit
