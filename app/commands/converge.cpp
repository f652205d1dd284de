#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "reports/figures.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

int run_converge(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  const Study study = prepare_accuracy_study(read_model(call.operands()[0]), choice.settings);
  const std::vector<double> first = first_steps(study, choice.schemes);
  call.warn_if_long(
      study, choice.schemes,
      [&](std::size_t k) { return std::ldexp(first[k], -static_cast<int>(study.settings.halvings)); }, 3);
  call.progress("running the reference and the halvings");
  const Convergence convergence = converge(study, choice.schemes, first);
  call.deliver(convergence_report(study, convergence));
  call.plot([study, convergence] { return convergence_figure(study, convergence); });
  return exit_done;
}

}  // namespace

Command converge_command() {
  Command command = model_command("converge", "Errors and observed orders as the step is halved",
                                  {SettingGroup::Step, SettingGroup::Convergence}, run_converge);
  command.plots = true;
  return command;
}

}  // namespace dtcrit
