#include "app/command.hpp"
#include "app/problem_operand.hpp"
#include "lib/support/files.hpp"
#include "reports/model_page.hpp"
#include "reports/step_reports.hpp"

namespace dtcrit {
namespace {

std::optional<AdvisedStudy> advise(const Invocation& call, AnalysedProblem& analysed) {
  const Study& study = *analysed.study;
  if (!study.has_wave() || call.is_on("no-advice") || study.settings.predict_only || !study.source) return std::nullopt;
  try {
    Study accuracy = prepare_accuracy_study(*study.source, analysed.problem.setup.settings);
    Advice advice = recommend(accuracy, analysed.problem.schemes, analysed.analysis, true);
    return AdvisedStudy{std::move(accuracy), std::move(advice)};
  } catch (const std::runtime_error& error) {
    call.warn(analysed.analysis.warnings.emplace_back(std::string("no scheme is recommended: ") + error.what()));
    return std::nullopt;
  }
}

/// For a set-up, the page is that of the region that binds, with the steps of the whole.
int run_report(const Invocation& call) {
  const bool is_setup = is_setup_file(call.operands()[0]);
  if (is_setup && call.is_on("bisect")) throw InputError("--bisect does not apply to a set-up file");
  AnalysedProblem analysed = analyze_problem(call);
  const Study& study = *analysed.study;
  const std::vector<Scheme>& schemes = analysed.problem.schemes;
  Analysis& analysis = analysed.analysis;
  write_trials(call, analysis);
  const std::string path = call.value("output", "report.html");
  require_writable(path);

  if (!is_setup)
    call.warn_if_long(
        study, schemes, [&](std::size_t k) { return analysis.schemes[k].safe.dt; }, call.is_on("bisect") ? 10 : 2);
  call.progress("running the schemes");
  if (call.is_on("bisect")) observe(study, schemes, analysis);
  const std::optional<AdvisedStudy> advised = advise(call, analysed);
  study.settings.read("dt");
  call.print(analysed.report);
  const Explanation explanation = explain(study, schemes[0], analysis, !is_setup && !call.is_on("no-advice"));
  Page page = model_page(study, schemes, analysis, explanation, advised);
  page.answer.insert(page.answer.end(), analysed.region_notes.begin(), analysed.region_notes.end());
  if (is_setup && !call.is_on("no-advice"))
    page.details.emplace_back(
        "No scheme is recommended for a set-up. For that, give one of its cell models to recommend.");
  page.command = call.command_line();
  write_file(path, html_page(page));
  call.progress("");
  return exit_done;
}

}  // namespace

Command report_command() {
  Command command = model_command(
      "report", "One HTML page with the answer, plots and tables",
      {SettingGroup::Step, SettingGroup::Accuracy, SettingGroup::Advice, SettingGroup::Bisection}, run_report);
  command.options = {{"output", "FILE", "The page (report.html)", "Output"},
                     {"bisect", "", "Add the observed steps"},
                     {"no-advice", "", "Leave out the recommendation and the remedies, which need many runs"}};
  command.shortcut = "--no-advice, or --scheme with fewer names,";
  accept_setups(command);
  offer_trials(command);
  return command;
}

}  // namespace dtcrit
