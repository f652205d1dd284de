#include "app/solver_option.hpp"
#include "reports/solver_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run_identify(const Invocation& call) {
  if (!solver_of(call)) throw InputError("identify needs --solver");
  for (const char* option : {"simulator", "gates-first"}) {
    if (call.has(option)) throw InputError(std::string("identify finds that out itself, and takes no --") + option);
  }
  const std::vector<Scheme> schemes = choose_schemes(call.settings(), "all").schemes;
  SolverRuns runs(solver_problem_of(call, Purpose::Accuracy));
  const Identification found = identify(runs, schemes);
  call.deliver(identification_report(runs, found));
  return exit_done;
}

}  // namespace

Command identify_command() {
  Command command = model_command("identify", "Which scheme and mass matrix your own solver runs",
                                  {SettingGroup::Step, SettingGroup::Bisection}, run_identify);
  offer_solver(command);
  return command;
}

}  // namespace dtcrit
