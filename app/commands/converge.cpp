#include <fmt/format.h>

#include "app/solver_option.hpp"
#include "lib/support/text.hpp"
#include "reports/figures.hpp"
#include "reports/order_reports.hpp"
#include "reports/solver_reports.hpp"
#include "reports/wording.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

Refinement refinement_of(const Invocation& call, const std::string& otherwise) {
  const std::string halved = lower_case(call.value("in", otherwise));
  if (halved != "dt" && halved != "dx") throw InputError(fmt::format("--in: '{}' is not dt or dx", call.value("in")));
  return halved == "dt" ? Refinement::Step : Refinement::Spacing;
}

void deliver_orders(const Invocation& call, Report start, const std::vector<TraceConvergence>& results) {
  call.deliver(trace_convergence_report(std::move(start), results));
  call.plot([results] { return trace_convergence_figure(results); });
}

void converge_schemes_in_step(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  const Study study = prepare_accuracy_study(*call.model(model_operand(call, "converge")), choice.settings);
  const std::vector<double> first = first_steps(study, choice.schemes);
  call.warn_if_long(
      study, choice.schemes,
      [&](std::size_t k) { return std::ldexp(first[k], -static_cast<int>(study.settings.halvings)); }, 3);
  call.progress("running the reference and the halvings");
  const Convergence convergence = converge(study, choice.schemes, first);
  call.deliver(convergence_report(study, convergence));
  call.plot([study, convergence] { return convergence_figure(study, convergence); });
}

void converge_schemes_in_spacing(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "rl-cnab");
  const auto study = std::make_shared<const Study>(
      prepare_accuracy_study(*call.model(model_operand(call, "converge")), choice.settings));
  std::vector<TraceConvergence> results;
  for (const Scheme& scheme : choice.schemes) {
    SolverRuns runs(scheme_problem(scheme, study));
    results.push_back(converge_in_spacing(runs));
  }
  deliver_orders(call, start_report(*study), results);
}

void converge_solver(const Invocation& call, Refinement refinement) {
  SolverRuns runs(solver_problem_of(call, Purpose::Accuracy));
  const TraceConvergence result = refinement == Refinement::Step ? converge_in_step(runs) : converge_in_spacing(runs);
  deliver_orders(call, start_solver_report(runs), {result});
}

void converge_on_exact_solution(const Invocation& call, std::size_t dimension) {
  if (refinement_of(call, "dx") == Refinement::Step)
    throw InputError("the exact solution halves dx, with dt = 10 dx^2; give --in dx");
  exact::refuse_other_settings(call.setting_options(), call.has("solver"));
  std::vector<exact::Convergence> results;
  if (const auto problem = solver_of(call)) {
    results.push_back(exact::converge(dimension, *problem));
  } else {
    const SchemeChoice choice = choose_schemes(call.settings(), "fbe");
    for (const Scheme& scheme : choice.schemes) results.push_back(exact::converge(dimension, scheme, choice.settings));
  }
  call.deliver(exact_convergence_report(dimension, results));
  call.plot([dimension, results] { return exact_convergence_figure(dimension, results); });
}

int run_converge(const Invocation& call) {
  const Refinement refinement = refinement_of(call, "dt");
  if (const std::size_t dimension = call.operands().empty() ? 0 : exact::dimension_of(call.operands()[0]))
    converge_on_exact_solution(call, dimension);
  else if (solver_of(call))
    converge_solver(call, refinement);
  else if (refinement == Refinement::Spacing)
    converge_schemes_in_spacing(call);
  else
    converge_schemes_in_step(call);
  return exit_done;
}

}  // namespace

Command converge_command() {
  Command command = model_command("converge", "Errors and observed orders as the step or the spacing is halved",
                                  {SettingGroup::Step, SettingGroup::Convergence}, run_converge);
  command.argument_help += "; or exact-1d, exact-2d or exact-3d";
  command.fewest_arguments = 0;
  command.options = {{"in", "dt|dx", "What is halved (dt)"}};
  command.plots = true;
  offer_solver(command);
  return command;
}

}  // namespace dtcrit
