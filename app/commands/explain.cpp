#include "app/command.hpp"
#include "reports/explanation_report.hpp"
#include "reports/spectrum_figures.hpp"
#include "reports/step_reports.hpp"
#include "solvers/run/precompile.hpp"
#include "solvers/setup/setup.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run_explain(const Invocation& call) {
  if (is_setup_file(call.operands()[0])) throw InputError("explain takes a model; give it one of the set-up's");
  const SchemeChoice choice = choose_schemes(call.settings(), "rl-fbe");
  if (choice.schemes.size() != 1) throw InputError("explain takes one scheme at a time");
  const auto source = call.model(call.operands()[0]);
  const auto old = call.has("against") ? call.model(call.value("against")) : nullptr;

  const Study study = prepare_study_for(*source, choice.settings, choice.schemes);
  const Analysis analysis = analyze(study, choice.schemes, call.watcher());
  const Explanation found = explain(study, choice.schemes[0], analysis);
  Report report = explanation_report(study, analysis, found);
  add_open_questions(analysis, report);
  if (old) {
    call.progress("analysing the earlier model");
    const Study before = prepare_study_for(*old, choice.settings, choice.schemes);
    const Analysis its_analysis = analyze(before, choice.schemes);
    add_comparison(version_of(before, find_modes(before), its_analysis.schemes[0]),
                   version_of(study, found.modes, found.steps), report);
    for (const std::string& warning : its_analysis.warnings) {
      if (std::ranges::count(analysis.warnings, warning) == 0) report.warnings.push_back(old->file + ": " + warning);
    }
  }
  if (call.has("plot") || call.has_host()) study.settings.read("dt");
  call.deliver(report);
  call.plot(
      [study, schemes = choice.schemes, modes = found.modes, dt = study.settings.dt.value_or(found.steps.safe.dt)] {
        return spectrum_figure(study, modes, schemes, dt);
      });
  return exit_done;
}

}  // namespace

Command explain_command() {
  Command command = model_command("explain", "Why a model is stiff, and what would help",
                                  {SettingGroup::Step, SettingGroup::Accuracy}, run_explain);
  command.options = {{"against", "OLD", "Say what has changed since this earlier version of the model"}};
  command.shortcut = "--tissue cell, or --predict-only, which tries no remedies,";
  command.plots = true;
  return command;
}

}  // namespace dtcrit
