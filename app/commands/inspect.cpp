#include "app/command.hpp"
#include "reports/model_reports.hpp"
#include "solvers/setup/model_access.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run_inspect(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "rl-fe");
  const Cell cell = build_cell(*call.model(call.operands()[0]), choice.settings);
  Report report = inspection_report(cell.model(), inspect(cell), choice.schemes[0].exponential);
  for (const std::string& assumption : choice.settings.assumptions)
    report.notes.push_back("Assumed: " + assumption + ".");
  report.json.add("assumptions", Json::array(choice.settings.assumptions));
  call.deliver(report);
  return exit_done;
}

}  // namespace

Command inspect_command() {
  Command command = model_command("inspect", "How a model was read: its potential, stimulus, gates and initial state",
                                  {}, run_inspect);
  command.groups = {SettingGroup::Model};
  command.options = {{"simulator", "NAME[:MODEL]", "Show which states that simulator would treat exponentially"}};
  return command;
}

}  // namespace dtcrit
