#include "app/commands/sweep.hpp"
#include "reports/sweep_reports.hpp"

namespace dtcrit {
namespace {

int run_survey(const Invocation& call) {
  SchemeChoice choice = choose_schemes(call.settings(), "fe,fbe,rl-fe,rl-fbe,sbdf2,rl-cnab,cn-rk2");
  if (!call.has("precision")) choice.settings.precision = 0.025;
  const Sweep sweep(expand_folders(call.operands()), {}, std::move(choice), true);
  const auto summary = execute_sweep(call, sweep, true);
  if (!summary) return exit_done;
  call.print(survey_report(sweep, *summary));
  for (std::size_t k = 0; k < summary->schemes.size(); ++k) {
    if (summary->unsafe(k) > 0) return exit_failed;
  }
  return summary->failed == summary->cases || summary->without_step > 0 ? exit_failed : exit_done;
}

}  // namespace

Command survey_command() {
  Command command = model_command("survey", "Theoretical, safe and observed steps over a folder of models",
                                  {SettingGroup::Bisection}, run_survey);
  command.argument_help = "folders or model files";
  command.most_arguments = SIZE_MAX;
  command.options = {
      {"output", "FILE", "A row for each model, as CSV. The same command resumes an unfinished file", "Output"}};
  return command;
}

}  // namespace dtcrit
