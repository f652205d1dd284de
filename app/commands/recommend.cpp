#include "app/command.hpp"
#include "reports/figures.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run_recommend(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "unsplit");
  const Study study = prepare_accuracy_study(*call.model(call.operands()[0]), choice.settings);
  const Analysis analysis = analyze(study, choice.schemes, call.watcher());
  call.warn_if_long(
      study, choice.schemes, [&](std::size_t k) { return analysis.schemes[k].safe.dt; }, 10);
  call.progress("searching for each scheme's step");
  const Advice advice = recommend(study, choice.schemes, analysis, call.has("plot"));
  call.deliver(advice_report(study, advice));
  call.plot([study, schemes = choice.schemes, analysis, advice, has_curves = call.has("plot")] {
    return work_precision_figure(study, has_curves ? advice : recommend(study, schemes, analysis, true));
  });
  return exit_done;
}

}  // namespace

Command recommend_command() {
  Command command = model_command("recommend", "The cheapest scheme and step for a given accuracy",
                                  {SettingGroup::Accuracy, SettingGroup::Advice}, run_recommend);
  command.plots = true;
  return command;
}

}  // namespace dtcrit
