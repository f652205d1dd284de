#include "app/command.hpp"
#include "app/problem_operand.hpp"
#include "reports/check_report.hpp"
#include "reports/setup_report.hpp"

namespace dtcrit {
namespace {

double step_to_check(const Settings& settings) {
  if (!settings.dt) throw InputError("check needs --dt");
  if (settings.predict_only && settings.tolerance_given)
    throw InputError("--tolerance needs runs to measure the error, which --predict-only forbids");
  return *settings.dt;
}

int run_check(const Invocation& call) {
  const Problem problem = problem_of(call);
  const double dt = step_to_check(problem.setup.settings);
  const PreparedSetup prepared = prepare_setup(problem);
  const auto [steps, check] = keeping_trials(call, [&] { return check_step(prepared, problem.schemes[0], dt); });
  const Study& study = *prepared.regions[steps.shown].study;
  Report report = check_report(study, problem.schemes[0], check);
  add_regions(problem.setup, prepared, steps, report);
  call.deliver(report);
  write_trials(call, check.analysis);
  return passes(study, check) ? exit_done : exit_failed;
}

}  // namespace

Command check_command() {
  Command command = model_command("check", "Is this step safe, and how wrong is the wave at it? Exits 0 or 1",
                                  {SettingGroup::Step, SettingGroup::Accuracy}, run_check);
  accept_setups(command);
  offer_trials(command);
  return command;
}

}  // namespace dtcrit
