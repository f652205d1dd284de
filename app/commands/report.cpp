#include "app/command.hpp"
#include "app/setup_operand.hpp"
#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "reports/model_page.hpp"
#include "reports/step_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

/// The page is that of the region that binds, with the steps of the whole set-up.
int report_setup(const Invocation& call) {
  if (call.is_on("bisect")) throw InputError("--bisect does not apply to a set-up file");
  const std::string path = call.value("output", "report.html");
  require_writable(path);
  const AnalysedSetup analysed = analyze_setup(call);
  call.print(analysed.report);
  Page page = model_page(*analysed.study, analysed.schemes, analysed.analysis, std::nullopt);
  page.answer.insert(page.answer.end(), analysed.region_notes.begin(), analysed.region_notes.end());
  if (!call.is_on("no-advice"))
    page.answer.emplace_back(
        "No scheme is recommended for a set-up. For that, give one of its cell models to recommend.");
  page.command = call.command_line();
  write_file(path, html_page(page));
  return exit_done;
}

int run_report(const Invocation& call) {
  if (names_setup(call)) return report_setup(call);
  const SchemeChoice choice = choose_schemes(call.settings(), "unsplit");
  const ModelSource source = read_model(call.operands()[0]);
  const Study study = prepare_study(source, choice.settings);
  Analysis analysis = analyze(study, choice.schemes);
  call.print(analysis_report(study, analysis));
  const std::string path = call.value("output", "report.html");
  require_writable(path);

  call.warn_if_long(
      study, choice.schemes, [&](std::size_t k) { return analysis.schemes[k].safe.dt; }, call.is_on("bisect") ? 10 : 2);
  call.progress("running the schemes");
  if (call.is_on("bisect")) observe(study, choice.schemes, analysis);
  std::optional<AdvisedStudy> advised;
  try {
    if (study.has_wave() && !call.is_on("no-advice") && !study.settings.predict_only) {
      Study accuracy = prepare_accuracy_study(source, choice.settings);
      Advice advice = recommend(accuracy, choice.schemes, analysis, true);
      advised = {std::move(accuracy), std::move(advice)};
    }
  } catch (const std::runtime_error& error) {
    call.warn(analysis.warnings.emplace_back(std::string("no scheme is recommended: ") + error.what()));
  }
  Page page = model_page(study, choice.schemes, analysis, advised);
  page.command = call.command_line();
  write_file(path, html_page(page));
  call.progress("");
  return exit_done;
}

}  // namespace

Command report_command() {
  Command command = model_command("report", "One HTML page with the answer, plots and tables",
                                  {SettingGroup::Accuracy, SettingGroup::Advice, SettingGroup::Bisection}, run_report);
  command.options = {{"output", "FILE", "The page (report.html)", "Output"},
                     {"bisect", "", "Add the observed steps"},
                     {"no-advice", "", "Leave out the recommendation, which needs runs of every scheme"}};
  accept_setups(command);
  return command;
}

}  // namespace dtcrit
