#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "reports/check_report.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run(const Invocation& call) {
  const auto [schemes, settings] = choose_one_scheme(call.settings());
  if (!settings.dt) throw InputError("check needs --dt");
  if (settings.predict_only && settings.tolerance_given)
    throw InputError("--tolerance needs runs to measure the error, which --predict-only forbids");
  const Study study = prepare_study(read_model(call.operands()[0]), settings);
  const StepCheck check = check_step(study, schemes[0], *settings.dt);
  call.deliver(check_report(study, schemes[0], check));
  return passes(study, check) ? exit_done : exit_failed;
}

}  // namespace

Command check_command() {
  return model_command("check", "Is this step safe, and how wrong is the wave at it? Exits 0 or 1",
                       {SettingGroup::Step, SettingGroup::Accuracy}, run);
}

}  // namespace dtcrit
