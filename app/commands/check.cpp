#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "reports/step_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run(const Invocation& call) {
  const auto [schemes, settings] = choose_one_scheme(call.settings());
  if (!settings.dt) throw InputError("check needs --dt");
  const Study study = prepare_study(read_model(call.operands()[0]), settings);
  const StepCheck check = check_step(study, schemes[0], *settings.dt);
  call.deliver(check_report(study, check));
  return check.is_safe ? exit_done : exit_failed;
}

}  // namespace

Command check_command() {
  return model_command("check", "Is this step safe in this scheme or simulator? Exits 0 or 1", {SettingGroup::Step},
                       run);
}

}  // namespace dtcrit
