#include "app/solver_option.hpp"
#include "lib/scheme/catalogue.hpp"
#include "reports/solver_reports.hpp"

namespace dtcrit {
namespace {

int run_identify(const Invocation& call) {
  if (!solver_of(call)) throw InputError("identify needs --solver");
  for (const char* option : {"simulator", "gates-first"}) {
    if (call.has(option)) throw InputError(std::string("identify finds that out itself, and takes no --") + option);
  }
  std::vector<Scheme> schemes = SchemeCatalogue().select(call.value("scheme", "all"));
  for (Scheme& scheme : schemes) {
    if (scheme.with_options && call.settings().substeps) scheme = scheme.with_options({*call.settings().substeps});
  }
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
