#include "reports/step_reports.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "reports/wording.hpp"

namespace dtcrit {
namespace {

using Cause = Limit::Cause;

std::optional<double> step_of(const std::optional<Limit>& limit) {
  return limit ? std::optional(limit->dt) : std::nullopt;
}
bool has_place(const Limit& limit) { return limit.cause != Cause::Stimulus && limit.cause != Cause::EndTime; }

Json limit_json(const Study& study, const Limit& limit) {
  constexpr auto causes = std::to_array<std::string_view>(
      {"mode", "diffusion", "overshoot", "depletion", "rate-flip", "exchange", "stimulus", "end-time"});
  Json json = Json::object(
      {{"cause", causes[static_cast<std::size_t>(limit.cause)]}, {"limited_by", limited_by(limit, study.model())}});
  if (has_place(limit)) json.add_all(to_json(study, limit.place));
  return json;
}

Json extreme_json(const Study& study, const Extreme& extreme) {
  Json json = Json::object({{"value", extreme.value}});
  json.add_all(to_json(study, extreme.place));
  return json;
}

Json scheme_json(const Study& study, const SchemeSteps& steps) {
  Json json = Json::object({{"scheme", steps.scheme},
                            {"dt_safe", steps.safe.dt},
                            {"dt_theory", step_of(steps.theory)},
                            {"limited_by", limited_by(steps.safe, study.model())},
                            {"safe_limit", limit_json(study, steps.safe)},
                            {"theory_limit", steps.theory ? limit_json(study, *steps.theory) : Json()}});
  if (const auto& bracket = steps.observed) {
    json.add_all(Json::object({{"dt_empirical", bracket->stable},
                               {"dt_failed", bracket->failed},
                               {"failure", to_json(study, bracket->failure, bracket->verdict)},
                               {"runs", bracket->runs}}));
  }
  return json;
}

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

std::vector<std::string> remedies(const Study& study, const StepCheck& check) {
  const Limit& limit = check.analysis.schemes[0].safe;
  std::vector<std::string> lines{fmt::format("a smaller step: {:g} ms or less", limit.dt)};
  if (check.substeps)
    lines.push_back(fmt::format("{} cell substeps in each step (--substeps {})", *check.substeps, *check.substeps));
  if (check.alternative) {
    const State& state = study.model().states[limit.place.state];
    const std::string change = limit.cause == Cause::Diffusion  ? "implicit diffusion"
                               : limit.cause == Cause::RateFlip ? "guarding the extrapolated rate"
                               : state.role == Role::Gate       ? "Rush-Larsen for the gate " + state.name
                                                                : "generalised Rush-Larsen for " + state.name;
    lines.push_back(
        fmt::format("{}: {} is safe up to {:g} ms", change, check.alternative->scheme, check.alternative->dt_safe));
  }
  if (limit.cause == Cause::Diffusion && !check.analysis.fastest_mode.elements.empty() &&
      check.analysis.fastest_mode.elements[0].share > 0.1) {
    lines.push_back(fmt::format("remeshing around element {}", check.analysis.fastest_mode.elements[0].number));
  }
  if (check.coarser_dx)
    lines.push_back(fmt::format(
        "a coarser mesh: a spacing of about {:.3g} cm or more, if that still resolves the front", *check.coarser_dx));
  return lines;
}

}  // namespace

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
  report.table.columns = {{"scheme", "scheme"},
                          {"dt_safe", "dt_safe (ms)"},
                          {"dt_theory", "dt_theory (ms)"},
                          {"", "limited by"},
                          {"", "at"},
                          {"limited_by", ""},
                          {"time", ""},
                          {"position", ""},
                          {"potential", ""}};
  for (const auto& [scheme, theory, safe, observed] : analysis.schemes) {
    const auto placed = [known = has_place(safe)](double value) { return known ? Entry(value) : Entry(); };
    report.table.rows.push_back({scheme, safe.dt, step_of(theory), describe_cause(study, safe),
                                 has_place(safe) ? describe(study, safe.place) : "", limited_by(safe, model),
                                 placed(safe.place.time), placed(safe.place.position), placed(safe.place.potential)});
  }
  report.notes.insert(report.notes.begin(),
                      "Use dt_safe. dt_theory is the paper's criterion, which can be too large. Stable is not the same "
                      "as accurate: for that, see dtcrit recommend.");
  if (analysis.crossover_dx)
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

Report check_report(const Study& study, const StepCheck& check) {
  Report report = report_with_spectra(study, check.analysis);
  const auto& [scheme, theory, safe, observed] = check.analysis.schemes[0];
  const std::string cause =
      describe_cause(study, safe) + (has_place(safe) ? ", at " + describe(study, safe.place) : "");
  report.lead.push_back(fmt::format("{}: dt = {:g} ms is {:.3g} times the safe step of {}.",
                                    check.is_safe ? "SAFE" : "NOT SAFE", check.dt, 1 / check.margin, scheme));
  report.table = {{{"scheme", "scheme"},
                   {"dt", "dt (ms)"},
                   {"dt_safe", "dt_safe (ms)"},
                   {"margin", "margin"},
                   {"safe", ""},
                   {"limited_by", "limited by"}},
                  {{scheme, check.dt, safe.dt, {check.margin, 3}, check.is_safe ? "true" : "false", cause}}};
  const std::vector<std::string> help = check.is_safe ? std::vector<std::string>{} : remedies(study, check);
  if (!help.empty()) report.notes.emplace_back("What would help:");
  for (const std::string& line : help) report.notes.push_back("  - " + line);
  report.json.add_all(Json::object({{"scheme", scheme},
                                    {"dt", check.dt},
                                    {"dt_safe", safe.dt},
                                    {"safe", check.is_safe},
                                    {"margin", check.margin},
                                    {"limited_by", limited_by(safe, study.model())},
                                    {"advice", Json::array(help)}}));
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

Report batch_report(std::span<const BatchEntry> entries, std::span<const Scheme> schemes) {
  Report report{{"dt_safe in ms, for each scheme:"},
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
