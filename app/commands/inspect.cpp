#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "reports/model_reports.hpp"

namespace dtcrit {
namespace {

int run(const Invocation& call) {
  const Cell cell(build_model(read_model(call.operands()[0]), call.settings().model));
  call.deliver(inspection_report(cell.model(), inspect(cell)));
  return exit_done;
}

}  // namespace

Command inspect_command() {
  Command command =
      model_command("inspect", "How a model was read: its potential, stimulus, gates and initial state", {}, run);
  command.groups = {SettingGroup::Model};
  return command;
}

}  // namespace dtcrit
