#include "reports/step_reports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/text.hpp"
#include "reports/search_reports.hpp"
#include "reports/step_answers.hpp"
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

/// Where and when each limit lies, with the schemes that share it.
std::vector<std::string> describe_limits(const Study& study, const Analysis& analysis) {
  std::vector<std::pair<std::string, std::vector<std::string>>> limits;
  for (const SchemeSteps& steps : analysis.schemes) {
    const std::string text = describe_limit(study, steps.safe);
    auto known = std::ranges::find(limits, text, &decltype(limits)::value_type::first);
    if (known == limits.end()) known = limits.insert(known, {text, {}});
    known->second.push_back(steps.scheme);
  }
  std::vector<std::string> lines{"Limited by:"};
  for (const auto& [text, schemes] : limits) lines.push_back(fmt::format("  - {}: {}", join(schemes, ", "), text));
  return lines;
}

Table steps_table(const Study& study, const Analysis& analysis) {
  const bool is_cell = study.space().dimension() == 0;
  const bool is_run = !study.settings.predict_only;
  const bool is_all_run = std::ranges::none_of(
      analysis.schemes, [](const SchemeSteps& steps) { return steps.safe.evidence == Evidence::Predicted; });
  Table table{{{"scheme", "scheme"},
               {"dt_safe", "dt_safe (ms)"},
               {"", !is_run   ? ""
                    : is_cell ? "APD"
                              : "speed"},
               {"", is_run ? "dt_accurate (ms)" : ""},
               {"dt_theory", "dt_theory (ms)"},
               {"", "evidence", is_all_run},
               {"", "limited by"},
               {"limited_by", ""},
               {"time", ""},
               {"position", ""},
               {"potential", ""}}};
  for (const StepField& field : step_fields()) table.columns.push_back({std::string(field.key), ""});
  for (const auto& [scheme, theory, safe, observed] : analysis.schemes) {
    const auto placed = [known = has_place(safe)](double value) { return known ? Entry(value) : Entry(); };
    std::vector<Entry>& row = table.rows.emplace_back(std::vector<Entry>{
        scheme, safe.dt, percent_entry(is_cell ? safe.errors.apd : safe.errors.velocity), safe.accurate,
        Entry(step_of(theory), 4), name_of(safe.evidence), describe_cause(safe), safe.limited_by,
        placed(safe.place.time), placed(safe.place.position), placed(safe.place.potential)});
    for (const StepField& field : step_fields()) row.push_back(field.of(safe));
  }
  return table;
}

std::string describe_stiffness(const Study& study, const Extreme& stiffest) {
  return fmt::format("lambda_min = {:.6g}/ms, from {} at {}", stiffest.value,
                     study.model().states[stiffest.place.state].name, describe(study, stiffest.place));
}

std::vector<std::string> details_of(const Study& study, const Analysis& analysis) {
  std::vector<std::string> lines = describe_limits(study, analysis);
  const bool is_run = !analysis.schemes.empty() && analysis.schemes[0].safe.survived;
  if (is_run && analysis.schemes.size() == 1)
    std::ranges::move(describe_bounds(analysis.schemes[0].safe), std::back_inserter(lines));
  else if (is_run)
    lines.emplace_back("dt_safe is a step that passed, times a factor of 0.8 to 0.965, or a cap below that.");
  lines.push_back(describe_evidence(study, analysis));
  lines.push_back(fmt::format("The eigenvalues are those under this stimulus: {}.{}", describe_stimulus(study),
                              study.trajectory.propagates && study.domain.tissue == Tissue::Cable
                                  ? fmt::format(" The wave travels at {:.3g} cm/ms.", study.trajectory.velocity)
                                  : ""));
  if (analysis.crossover_dx && std::ranges::count(analysis.schemes, "fe", &SchemeSteps::scheme) > 0)
    lines.push_back(
        fmt::format("For fe, diffusion takes over as the limit below dx = {:.3g} cm.", *analysis.crossover_dx));
  return lines;
}

std::string batch_answer(std::span<const BatchEntry> entries, std::span<const Scheme> schemes, bool predict_only) {
  constexpr std::size_t first_step = 2;  // its place in a row
  const BatchEntry* tightest = nullptr;
  std::size_t analysed = 0;
  for (const BatchEntry& entry : entries) {
    if (!entry.error.empty()) continue;
    ++analysed;
    if (tightest == nullptr || entry.row[first_step].number < tightest->row[first_step].number) tightest = &entry;
  }
  if (tightest == nullptr) return fmt::format("None of the {} models could be analysed.", entries.size());
  return fmt::format("{} of {} models were analysed. With {}, the smallest {} step is dt = {} ms, that of {}.",
                     analysed, entries.size(), schemes[0].name, predict_only ? "predicted" : "safe",
                     tightest->row[first_step].text, tightest->file);
}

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
  report.answer = answer_for(study, analysis);
  report.lead.push_back(describe_stiffness(study, analysis.lambda_min));
  add_binding_stimulus(study, analysis, report);
  report.hints.emplace_back("'dtcrit schemes' explains the names below, and --verbose the limits.");
  report.table = steps_table(study, analysis);
  const std::string accuracy =
      analysis.gauge ? fmt::format("'{}' is the error at dt_safe, and dt_accurate keeps the errors within {:g}%.",
                                   study.space().dimension() == 0 ? "APD" : "speed", 100 * study.settings.tolerance)
                     : "Safe is not the same as accurate.";
  report.notes.insert(report.notes.begin(),
                      accuracy + " dt_theory comes from the eigenvalues alone, and can be too large.");
  report.details = details_of(study, analysis);
  add_open_questions(analysis, report);
  if (!analysis.schemes.empty()) add_native_settings(study, analysis.schemes[0].safe.dt, report);
  return report;
}

Report unfinished_report(const Study& study, const Analysis& analysis) {
  Report report{{fmt::format("So far, for {}:", study.model().name), describe_stiffness(study, analysis.lambda_min)},
                {{{"", "scheme"}, {"", "dt_theory (ms)"}, {"", "dt_safe (ms)"}, {"", "limited by"}}}};
  for (const SchemeSteps& steps : analysis.schemes) {
    const bool is_done = steps.safe.trials != nullptr;
    report.table.rows.push_back({steps.scheme, Entry(step_of(steps.theory), 4),
                                 is_done ? Entry(steps.safe.dt) : Entry("..."),
                                 is_done ? describe_cause(steps.safe) : ""});
  }
  return report;
}

Report bisection_report(const Study& study, const Analysis& analysis) {
  Report report = report_with_spectra(study, analysis);
  const Settings& settings = study.settings;
  report.answer = bisection_answer(study, analysis);
  add_stimulus(study, report);
  report.json.add_all(Json::object(
      {{"criterion", name_of(settings.criterion)}, {"precision", settings.precision}, {"max_dt", settings.max_dt}}));
  report.table.columns = {{"scheme", "scheme"},       {"dt_safe", "dt_safe (ms)"}, {"dt_theory", "dt_theory (ms)"},
                          {"dt_empirical", ""},       {"", "passes (ms)"},         {"dt_failed", "fails (ms)"},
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
  report.answer = batch_answer(entries, schemes, predict_only);
  return report;
}

Report spacing_report(std::span<const AtSpacing> results) {
  Report report = results[0].report;
  report.table.columns.insert(report.table.columns.begin(), {"dx", "dx (cm)"});
  report.answer = fmt::format("At dx = {:g} cm: {}", results[0].dx, report.answer);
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
