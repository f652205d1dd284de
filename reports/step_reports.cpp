#include "reports/step_reports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/text.hpp"
#include "reports/search_reports.hpp"
#include "reports/step_fields.hpp"
#include "reports/wording.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

std::optional<double> step_of(const std::optional<Limit>& limit) {
  return limit ? std::optional(limit->dt) : std::nullopt;
}

Json limit_json(const Study& study, const Limit& limit, const std::string& name) {
  constexpr auto causes = std::to_array<std::string_view>({"mode", "diffusion", "overshoot", "depletion", "rate-flip",
                                                           "exchange", "stimulus", "end-time", "oscillation",
                                                           "wave-dies", "upstroke", "drift", "unconverged"});
  static_assert(causes.size() == static_cast<std::size_t>(Limit::Cause::Unconverged) + 1);
  Json json = Json::object({{"cause", causes[static_cast<std::size_t>(limit.cause)]}, {"limited_by", name}});
  if (has_place(limit)) json.add_all(to_json(study, limit.place));
  return json;
}

Json extreme_json(const Study& study, const Extreme& extreme) {
  Json json = Json::object({{"value", extreme.value}});
  json.add_all(to_json(study, extreme.place));
  return json;
}

Json confirmation_json(const SafeStep& step) {
  if (!step.survived) return {};
  return Json::object({{"survived", step.survived},
                       {"failed", step.failed},
                       {"margin", 1 - step.dt / *step.survived},
                       {"erratic", step.is_erratic},
                       {"runs", step.runs},
                       {"situations", Json::array(step.situations, [](const auto& situation) {
                          return Json::object({{"name", situation.first}, {"evidence", name_of(situation.second)}});
                        })}});
}

Json scheme_json(const Study& study, const SchemeSteps& steps) {
  Json json = Json::object(
      {{"scheme", steps.scheme},
       {"dt_safe", steps.safe.dt},
       {"dt_theory", step_of(steps.theory)},
       {"limited_by", steps.safe.limited_by},
       {"safe_limit", limit_json(study, steps.safe, steps.safe.limited_by)},
       {"theory_limit",
        steps.theory ? limit_json(study, *steps.theory, limited_by(*steps.theory, study.model())) : Json()}});
  json.add_all(step_fields_json(steps.safe));
  json.add("confirmation", confirmation_json(steps.safe));
  json.add("bounds", bounds_json(steps.safe));
  json.add("readings", readings_json(steps.safe));
  if (const auto& bracket = steps.observed) {
    json.add_all(Json::object({{"dt_empirical", bracket->stable},
                               {"dt_failed", bracket->failed},
                               {"failure", to_json(study, bracket->failure, bracket->verdict)},
                               {"runs", bracket->runs}}));
  }
  return json;
}

/// Numbers each distinct reason, so that a table can be narrow and the reasons whole.
class Footnotes {
 public:
  std::string mark(const std::string& brief, const std::string& whole) {
    constexpr std::size_t room = 24;
    const auto index = static_cast<std::size_t>(std::find(texts_.begin(), texts_.end(), whole) - texts_.begin());
    if (index == texts_.size()) texts_.push_back(whole);
    std::size_t cut = brief.size() <= room ? 0 : brief.size() - room + 3;
    while ((static_cast<unsigned char>(brief[cut]) & 0xC0U) == 0x80) ++cut;
    return fmt::format("[{}] {}{}", index + 1, cut == 0 ? "" : "...", brief.substr(cut));
  }

  [[nodiscard]] std::vector<std::string> lines() const {
    std::vector<std::string> lines;
    for (const std::string& text : texts_) lines.push_back(fmt::format("[{}] {}", lines.size() + 1, text));
    return lines;
  }

 private:
  std::vector<std::string> texts_;
};

}  // namespace

Report report_with_spectra(const Study& study, const Analysis& analysis) {
  Report report = start_report(study);
  report.warnings = analysis.warnings;
  const auto element_json = [](const LimitingElement& element) {
    return Json::object(
        {{"element", element.number}, {"share", element.share}, {"centre", Json::array(element.centre)}});
  };
  report.json.add_all(Json::object(
      {{"lambda_min", extreme_json(study, analysis.lambda_min)},
       {"lambda_min_rl", extreme_json(study, analysis.lambda_min_rl)},
       {"lambda_min_diffusion",
        analysis.lambda_min_diffusion ? extreme_json(study, *analysis.lambda_min_diffusion) : Json()},
       {"diffusion_eigenvalue", analysis.lambda_min_diffusion ? Json(-analysis.fastest_mode.damping) : Json()},
       {"crossover_dx", analysis.crossover_dx},
       {"limiting_elements", Json::array(analysis.fastest_mode.elements, element_json)},
       {"schemes",
        Json::array(analysis.schemes, [&](const SchemeSteps& steps) { return scheme_json(study, steps); })}}));
  if (!analysis.fastest_mode.elements.empty()) report.notes.push_back(describe_elements(analysis.fastest_mode));
  return report;
}

void add_native_settings(const Study& study, double dt, Report& report) {
  if (study.settings.simulator.empty()) return;
  const Simulator& simulator = find_simulator(study.settings.simulator);
  const bool is_cell = study.space().dimension() == 0;
  const std::string text = simulator.native(
      {dt, study.settings.substeps.value_or(1), is_cell ? std::nullopt : std::optional(study.space().spacing()),
       study.domain.diffusivity.along, &study.model(), study.settings.adaptive_substeps.has_value()});
  report.notes.push_back(fmt::format("For a step of {:g} ms in {}:", dt, simulator.name));
  report.notes.push_back("    " + text);
  report.json.add("simulator_settings", text);
}

std::string describe_evidence(const Study& study, const Analysis& analysis) {
  if (analysis.schemes.empty() || !analysis.schemes[0].safe.survived)
    return "No runs were made (--predict-only): dt_safe is only a prediction, for this one stimulus.";
  std::vector<std::string> names;
  bool has_windows = false;
  for (const SchemeSteps& steps : analysis.schemes) {
    for (const auto& [name, evidence] : steps.safe.situations) {
      if (evidence != Evidence::Predicted && std::find(names.begin(), names.end(), name) == names.end())
        names.push_back(name);
      has_windows = has_windows || evidence == Evidence::Window;
    }
  }
  const bool is_given = study.settings.gives_amplitude() && study.trajectory.fires;
  return fmt::format("{}: {}.{}",
                     is_given ? "dt_safe holds for the given stimulus alone. Scenarios run" : "Scenarios run",
                     join(names, "; "), has_windows ? " The longest runs were cut to their hardest moments." : "");
}

void add_open_questions(const Analysis& analysis, Report& report) {
  for (const SchemeSteps& steps : analysis.schemes)
    std::ranges::move(describe_readings(steps.scheme, steps.safe), std::back_inserter(report.notes));
  const std::vector<OpenQuestion> questions = open_questions_of(analysis);
  std::ranges::move(describe(questions), std::back_inserter(report.notes));
  report.json.add("open_questions", to_json(questions));
}

Report analysis_report(const Study& study, const Analysis& analysis) {
  Report report = report_with_spectra(study, analysis);
  const Model& model = study.model();
  const Extreme& stiffest = analysis.lambda_min;
  report.lead.push_back(fmt::format("Stimulus: {}.{}", describe_stimulus(study),
                                    study.trajectory.propagates && study.domain.tissue == Tissue::Cable
                                        ? fmt::format(" The wave travels at {:.3g} cm/ms.", study.trajectory.velocity)
                                        : ""));
  report.lead.push_back(fmt::format("lambda_min = {:.6g}/ms, from {} at {}", stiffest.value,
                                    model.states[stiffest.place.state].name, describe(study, stiffest.place)));
  const bool is_cell = study.space().dimension() == 0;
  report.table.columns = {{"scheme", "scheme"}, {"dt_safe", "dt_safe"},     {"", is_cell ? "APD" : "speed"},
                          {"", "dt_accurate"},  {"dt_theory", "dt_theory"}, {"", "evidence"},
                          {"", "limited by"},   {"limited_by", ""},         {"time", ""},
                          {"position", ""},     {"potential", ""}};
  for (const StepField& field : step_fields()) report.table.columns.push_back({std::string(field.key), ""});
  Footnotes reasons;
  for (const auto& [scheme, theory, safe, observed] : analysis.schemes) {
    const auto placed = [known = has_place(safe)](double value) { return known ? Entry(value) : Entry(); };
    std::vector<Entry>& row = report.table.rows.emplace_back(
        std::vector<Entry>{scheme, safe.dt, percent_entry(is_cell ? safe.errors.apd : safe.errors.velocity),
                           safe.accurate, Entry(step_of(theory), 4), name_of(safe.evidence),
                           reasons.mark(describe_cause(safe), describe_limit(study, safe)), safe.limited_by,
                           placed(safe.place.time), placed(safe.place.position), placed(safe.place.potential)});
    for (const StepField& field : step_fields()) row.push_back(field.of(safe));
  }
  if (study.settings.predict_only) report.table.columns[2].title = report.table.columns[3].title = "";
  std::vector<std::string> notes = reasons.lines();
  const bool is_run = !analysis.schemes.empty() && analysis.schemes[0].safe.survived;
  if (is_run && analysis.schemes.size() == 1)
    std::ranges::move(describe_bounds(analysis.schemes[0].safe), std::back_inserter(notes));
  notes.push_back(
      fmt::format("Steps are in ms. {}{}",
                  is_run && analysis.schemes.size() > 1
                      ? "dt_safe is a step that passed, times a factor of 0.8 to 0.965, or a cap below that. "
                      : "",
                  describe_evidence(study, analysis)));
  notes.push_back(
      analysis.gauge
          ? fmt::format(
                "Safe is not accurate: '{}' is the error at dt_safe, and dt_accurate keeps the errors within {:g}%.",
                is_cell ? "APD" : "speed", 100 * study.settings.tolerance)
          : "Safe is not the same as accurate.");
  notes.back() += " dt_theory is the paper's criterion, which can be too large.";
  report.notes.insert(report.notes.begin(), notes.begin(), notes.end());
  add_open_questions(analysis, report);
  if (!analysis.schemes.empty()) add_native_settings(study, analysis.schemes[0].safe.dt, report);
  if (analysis.crossover_dx && std::ranges::count(analysis.schemes, "fe", &SchemeSteps::scheme) > 0)
    report.notes.push_back(
        fmt::format("For fe, diffusion takes over as the limit below dx = {:.3g} cm.", *analysis.crossover_dx));
  return report;
}

Report bisection_report(const Study& study, const Analysis& analysis) {
  Report report = report_with_spectra(study, analysis);
  const Settings& settings = study.settings;
  report.lead.push_back(
      fmt::format("The largest step whose run is {}, coming from below:", name_of(settings.criterion)));
  report.json.add_all(Json::object(
      {{"criterion", name_of(settings.criterion)}, {"precision", settings.precision}, {"max_dt", settings.max_dt}}));
  report.table.columns = {{"scheme", "scheme"},       {"dt_safe", "dt_safe"}, {"dt_theory", "dt_theory"},
                          {"dt_empirical", ""},       {"", "passes (ms)"},    {"dt_failed", "fails (ms)"},
                          {"failure", "how it fails"}};
  for (const auto& [scheme, theory, safe, observed] : analysis.schemes) {
    const Bracket& bracket = *observed;
    const double passes = rounded_down(bracket.stable, 5);
    report.table.rows.push_back(
        {scheme, safe.dt, step_of(theory), bracket.stable,
         bracket.failed ? Entry(passes) : Entry(fmt::format("above {:g}", passes)), bracket.failed,
         bracket.failure ? fmt::format("{}: {}", name_of(bracket.verdict), describe(study, *bracket.failure))
                         : "no failure was found"});
    if (bracket.irregular)
      report.warnings.push_back(
          fmt::format("{}: stability is not monotone here; a step above {:.5g} ms passed", scheme, *bracket.failed));
    if (bracket.failed && *bracket.failed <= safe.dt)
      report.warnings.push_back(
          fmt::format("{}: a run failed at or below dt_safe, so trust the observed step", scheme));
  }
  return report;
}

BatchEntry batch_entry(const std::string& file, const Study& study, const Analysis& analysis) {
  BatchEntry entry{file,
                   "",
                   {analysis.lambda_min.value, study.model().states[analysis.lambda_min.place.state].name},
                   report_with_spectra(study, analysis).json,
                   analysis.warnings};
  for (const SchemeSteps& steps : analysis.schemes)
    entry.row.insert(entry.row.end(), {steps.safe.dt, step_of(steps.theory)});
  return entry;
}

Report batch_report(std::span<const BatchEntry> entries, std::span<const Scheme> schemes, bool predict_only) {
  Report report{{predict_only ? "dt_safe in ms, for each scheme. No runs were made, so these are only predictions:"
                              : "dt_safe in ms, for each scheme:"},
                {{{"model", "model"}, {"lambda_min", "lambda_min"}, {"state", "from"}}}};
  for (const Scheme& scheme : schemes)
    report.table.columns.insert(report.table.columns.end(),
                                {{scheme.name + "_dt_safe", scheme.name}, {scheme.name + "_dt_theory", ""}});
  report.table.columns.push_back({"error", "error"});
  Json::Items models;
  for (const BatchEntry& entry : entries) {
    std::vector<Entry>& row = report.table.rows.emplace_back(entry.row);
    row.insert(row.begin(), entry.file);
    row.resize(report.table.columns.size());
    row.back() = entry.error;
    Json& json = models.emplace_back(Json::object({{"file", entry.file},
                                                   {"error", entry.error.empty() ? Json() : Json(entry.error)},
                                                   {"warnings", Json::array(entry.warnings)}}));
    if (entry.error.empty()) json.add_all(entry.json);
    for (const std::string& warning : entry.warnings) report.warnings.push_back(entry.file + ": " + warning);
  }
  if (std::all_of(entries.begin(), entries.end(), [](const BatchEntry& entry) { return entry.error.empty(); }))
    report.table.columns.back().title.clear();
  report.json.add("models", models);
  return report;
}

Report spacing_report(std::span<const AtSpacing> results) {
  Report report = results[0].report;
  report.table.columns.insert(report.table.columns.begin(), {"dx", "dx (cm)"});
  report.table.rows.clear();
  report.warnings.clear();
  for (const AtSpacing& result : results) {
    for (std::vector<Entry> row : result.report.table.rows) {
      row.insert(row.begin(), result.dx);
      report.table.rows.push_back(std::move(row));
    }
    for (const std::string& warning : result.report.warnings)
      report.warnings.push_back(fmt::format("dx = {:g} cm: {}", result.dx, warning));
  }
  report.json.add("by_dx", Json::array(results, [](const AtSpacing& result) { return result.report.json; }));
  return report;
}

}  // namespace dtcrit
