#include "reports/sweep_reports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "lib/support/text.hpp"
#include "reports/step_fields.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

std::string describe_case(const Sweep& sweep, const CaseResult& result) {
  std::vector<std::string> parts{result.model};
  for (std::size_t k = 0; k < result.values.size(); ++k)
    parts.push_back(fmt::format("{} = {:.5g}", sweep.parameter_names()[k], result.values[k]));
  return fmt::format("case {} ({})", result.index, join(parts, ", "));
}

Report start_summary(const Sweep& sweep, const SweepSummary& summary) {
  Report report{
      {fmt::format("{} cases: {} with a wave, {} without, {} failed.", summary.cases,
                   summary.cases - summary.failed - summary.without_wave, summary.without_wave, summary.failed)},
      {}};
  report.json = Json::object({{"cases", summary.cases},
                              {"failed", summary.failed},
                              {"without_wave", summary.without_wave},
                              {"without_step", summary.without_step},
                              {"predicted", summary.predicted}});
  if (summary.predicted > 0)
    report.lead.push_back(
        fmt::format("In {} of them dt_safe is only predicted: no runs confirmed it.", summary.predicted));
  if (summary.by_other_methods > 0)
    report.warnings.push_back(
        fmt::format("{} row(s) are an earlier release's, which ran fewer scenarios, and the column 'method' "
                    "marks them; remove the file to have them all found afresh",
                    summary.by_other_methods));
  if (summary.with_warnings > 0)
    report.warnings.push_back(
        fmt::format("{} case(s) with a wave have warnings; see the column 'message'", summary.with_warnings));
  for (const CaseResult& problem : summary.first_problems)
    report.warnings.push_back(fmt::format("{}: {}", describe_case(sweep, problem), problem.message));
  if (const std::size_t more = summary.failed + summary.without_wave - summary.first_problems.size(); more > 0)
    report.warnings.push_back(fmt::format("{} more cases failed or have no wave; see their rows", more));
  return report;
}

std::string sweep_answer(const Sweep& sweep, const SweepSummary& summary) {
  if (summary.schemes.empty()) return fmt::format("None of the {} cases has a safe step.", summary.cases);
  return fmt::format(
      "With {}, dt = {:g} ms is {} for {}.", sweep.schemes()[0].name, summary.schemes[0].tightest.value().steps[0].safe,
      summary.predicted > 0 ? "predicted to be safe" : "safe",
      summary.failed == 0
          ? fmt::format("all {} cases", summary.cases)
          : fmt::format("{} of {} cases; the others failed", summary.cases - summary.failed, summary.cases));
}

std::string survey_answer(const SweepSummary& summary) {
  std::size_t pairs = 0;
  std::size_t unsafe = 0;
  for (std::size_t k = 0; k < summary.schemes.size(); ++k) {
    pairs += summary.schemes[k].safe_ratios.size();
    unsafe += summary.unsafe(k);
  }
  return pairs == 0 ? "No model with a wave could be bisected."
                    : fmt::format("dt_safe held in {} of {} pairs of a model and a scheme.", pairs - unsafe, pairs);
}

std::optional<double> median(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace

Report sweep_report(const Sweep& sweep, const SweepSummary& summary) {
  Report report = start_summary(sweep, summary);
  report.answer = sweep_answer(sweep, summary);
  report.table.columns = {{"scheme", "scheme"}, {"dt_safe", "dt_safe (ms)"},         {"limited_by", "limited by"},
                          {"case", "set by"},   {"dt_accurate", "dt_accurate (ms)"}, {"velocity_error", "worst speed"}};
  Json::Items schemes;
  for (std::size_t k = 0; k < summary.schemes.size(); ++k) {
    const CaseResult& tightest = *summary.schemes[k].tightest;
    const CaseSteps& steps = tightest.steps[k];
    Json values = Json::object({});
    for (std::size_t p = 0; p < tightest.values.size(); ++p) values.add(sweep.parameter_names()[p], tightest.values[p]);
    report.table.rows.push_back({sweep.schemes()[k].name, steps.safe, steps.limited_by, describe_case(sweep, tightest),
                                 summary.schemes[k].accurate, percent_entry(summary.schemes[k].velocity_error)});
    schemes.push_back(Json::object({{"scheme", sweep.schemes()[k].name},
                                    {"dt_safe", steps.safe},
                                    {"limited_by", steps.limited_by},
                                    {"evidence", name_of(steps.details.evidence)},
                                    {"situation", to_json(Entry(steps.details.situation))},
                                    {"dt_accurate", summary.schemes[k].accurate},
                                    {"velocity_error", summary.schemes[k].velocity_error},
                                    {"case", tightest.index},
                                    {"model", tightest.model},
                                    {"values", values}}));
  }
  report.json.add("schemes", schemes);
  return report;
}

Report survey_report(const Sweep& sweep, const SweepSummary& summary) {
  Report report = start_summary(sweep, summary);
  report.answer = survey_answer(summary);
  report.lead.emplace_back("Safe and theoretical over observed step, for the models with a wave:");
  report.table.columns = {{"scheme", "scheme"},
                          {"models", "models"},
                          {"unsafe", "failed at dt_safe"},
                          {"safe_median", "safe: median"},
                          {"safe_lowest", "lowest"},
                          {"lowest_model", "for"},
                          {"theory_median", "theory: median"},
                          {"theory_highest", "highest"}};
  Json::Items schemes;
  for (std::size_t k = 0; k < summary.schemes.size(); ++k) {
    const auto& safe = summary.schemes[k].safe_ratios;
    const std::vector<double>& theory = summary.schemes[k].theory_ratios;
    if (safe.empty()) continue;
    std::vector<double> ratios;
    for (const auto& [ratio, model] : safe) {
      if (ratios.emplace_back(ratio) > 1)
        report.warnings.push_back(fmt::format("{}: {} fails at or below its dt_safe", model, sweep.schemes()[k].name));
    }
    const auto& [lowest, lowest_model] = *std::min_element(safe.begin(), safe.end());
    const auto highest = theory.empty() ? std::nullopt : std::optional(*std::max_element(theory.begin(), theory.end()));
    report.table.rows.push_back({sweep.schemes()[k].name,
                                 safe.size(),
                                 summary.unsafe(k),
                                 {median(ratios), 3},
                                 {lowest, 2},
                                 std::filesystem::path(lowest_model).filename().string(),
                                 {median(theory), 3},
                                 {highest, 3}});
    schemes.push_back(Json::object({{"scheme", sweep.schemes()[k].name},
                                    {"models", safe.size()},
                                    {"unsafe", summary.unsafe(k)},
                                    {"safe_median", median(ratios)},
                                    {"safe_lowest", lowest},
                                    {"lowest_model", lowest_model},
                                    {"theory_median", median(theory)},
                                    {"theory_highest", highest}}));
  }
  report.json.add("schemes", schemes);
  return report;
}

}  // namespace dtcrit
