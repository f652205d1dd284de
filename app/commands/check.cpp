#include "app/command.hpp"
#include "app/problem_operand.hpp"
#include "app/solver_option.hpp"
#include "reports/check_report.hpp"
#include "reports/setup_report.hpp"
#include "reports/solver_reports.hpp"

namespace dtcrit {
namespace {

double step_to_check(const Settings& settings) {
  if (!settings.dt) throw InputError("check needs --dt");
  if (settings.predict_only && settings.tolerance_given)
    throw InputError("--tolerance needs runs to measure the error, which --predict-only forbids");
  settings.read("dt tolerance");
  return *settings.dt;
}

int check_own_solver(const Invocation& call) {
  for (const char* option : {"predict-only", "trials", "model"}) {
    if (call.has(option)) throw InputError(std::string("--solver cannot be combined with --") + option);
  }
  const double dt = step_to_check(call.settings());
  SolverRuns runs(solver_problem_of(call, Purpose::Stability));
  const SolverCheck check = check_solver(runs, dt);
  call.deliver(solver_check_report(runs, check));
  return passes(runs, check) ? exit_done : exit_failed;
}

int run_check(const Invocation& call) {
  if (solver_of(call)) return check_own_solver(call);
  const Problem problem = problem_of(call);
  const double dt = step_to_check(problem.setup.settings);
  const PreparedSetup prepared = prepare_setup(problem);
  const auto [steps, check] =
      keeping_trials(call, [&] { return check_step(prepared, problem.schemes[0], dt, call.watcher()); });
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
  command.shortcut = "a shorter --end-time, or --predict-only,";
  accept_setups(command);
  offer_trials(command);
  offer_solver(command);
  return command;
}

}  // namespace dtcrit
