#include "analysis/steps/groundwork.hpp"
#include "app/command.hpp"
#include "app/setup_operand.hpp"
#include "lib/model/load.hpp"
#include "reports/check_report.hpp"
#include "reports/setup_report.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

double step_to_check(const Settings& settings) {
  if (!settings.dt) throw InputError("check needs --dt");
  if (settings.predict_only && settings.tolerance_given)
    throw InputError("--tolerance needs runs to measure the error, which --predict-only forbids");
  return *settings.dt;
}

int check_setup(const Invocation& call) {
  const auto [setup, schemes] = choose_setup(call);
  const double dt = step_to_check(setup.settings);
  const PreparedSetup prepared = prepare_setup(setup, schemes);
  const auto [steps, check] = check_step(prepared, schemes[0], dt);
  const Study& study = *prepared.regions[steps.shown].study;
  Report report = check_report(study, schemes[0], check);
  add_regions(setup, prepared, steps, report);
  call.deliver(report);
  return passes(study, check) ? exit_done : exit_failed;
}

int run_check(const Invocation& call) {
  if (names_setup(call)) return check_setup(call);
  const auto [schemes, settings] = choose_one_scheme(call.settings());
  const double dt = step_to_check(settings);
  const Study study = prepare_study_for(read_model(call.operands()[0]), settings, schemes);
  const StepCheck check = check_step(study, schemes[0], dt);
  call.deliver(check_report(study, schemes[0], check));
  return passes(study, check) ? exit_done : exit_failed;
}

}  // namespace

Command check_command() {
  Command command = model_command("check", "Is this step safe, and how wrong is the wave at it? Exits 0 or 1",
                                  {SettingGroup::Step, SettingGroup::Accuracy}, run_check);
  accept_setups(command);
  return command;
}

}  // namespace dtcrit
