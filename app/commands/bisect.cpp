#include <fmt/format.h>

#include "analysis/theory/prediction.hpp"
#include "app/solver_option.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "reports/figures.hpp"
#include "reports/solver_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

AtSpacing bisect_at(const Invocation& call, const ModelSource& source, const SchemeChoice& choice,
                    std::optional<double> dx) {
  Settings settings = choice.settings;
  if (dx) settings.dx = dx;
  const Study study = prepare_study(source, settings);
  Analysis analysis = analyze(study, choice.schemes, call.watcher());
  call.warn_if_long(
      study, choice.schemes, [&](std::size_t k) { return analysis.schemes[k].safe.dt; }, 8);
  observe(study, choice.schemes, analysis, [&](const std::string& scheme, const Bracket& bracket) {
    call.progress(fmt::format("{}: {} runs, passes at {:.5g}{}", scheme, bracket.runs, bracket.stable,
                              bracket.failed ? fmt::format(", fails at {:.5g}", *bracket.failed) : ""));
  });
  return {study.space().spacing(), bisection_report(study, analysis), analysis};
}

void require_variable_spacing(const Settings& settings) {
  if (settings.tissue == Tissue::Cell || (!settings.mesh.empty() && !is_generated_mesh(settings.mesh)))
    throw InputError("--plot and --against-dx vary dx, so they need a cable or a built-in mesh");
}

std::vector<AtSpacing> with_finer_spacings(const Invocation& call, const ModelSource& source,
                                           const SchemeChoice& choice, const AtSpacing& first) {
  return {first, bisect_at(call, source, choice, first.dx / 2), bisect_at(call, source, choice, first.dx / 4)};
}

std::vector<double> parse_spacings(const std::string& list) {
  std::vector<double> spacings;
  for (const std::string& text : split(list, ',')) spacings.push_back(parse_positive(text, Quantity::Length));
  return spacings;
}

int bisect_solver(const Invocation& call) {
  if (call.has("against-dx") || call.has("plot"))
    throw InputError("--against-dx and --plot are for dtcrit's own schemes; with --solver, bisect at each --dx");
  SolverRuns runs(solver_problem_of(call, Purpose::Stability));
  const SolverLimit limit = find_solver_limit(runs);
  const std::vector<SchemeSteps> theory =
      runs.study() != nullptr ? predict(*runs.study(), choose_schemes(call.settings(), "fe,rl-fe").schemes).schemes
                              : std::vector<SchemeSteps>{};
  const SolverRun first = runs.at(runs.first_step());
  call.deliver(solver_limit_report(runs, limit, theory, first));
  return exit_done;
}

int run_bisect(const Invocation& call) {
  if (solver_of(call)) return bisect_solver(call);
  if (call.has("dt")) throw InputError("bisect takes --dt only with --solver, as a step that is known to work");
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  const auto source = call.model(model_operand(call, "bisect"));
  if (!call.has("against-dx") && !call.has("plot")) {
    const AtSpacing result = bisect_at(call, *source, choice, std::nullopt);
    call.deliver(result.report);
    call.plot([call, source, choice, result] {
      require_variable_spacing(choice.settings);
      return spacing_figure(source->name, with_finer_spacings(call, *source, choice, result));
    });
    return exit_done;
  }
  require_variable_spacing(choice.settings);
  std::vector<AtSpacing> results;
  if (call.has("against-dx")) {
    for (const double dx : call.parsed("against-dx", parse_spacings))
      results.push_back(bisect_at(call, *source, choice, dx));
  } else {
    results = with_finer_spacings(call, *source, choice, bisect_at(call, *source, choice, std::nullopt));
  }
  call.deliver(spacing_report(results));
  call.plot([name = source->name, results] { return spacing_figure(name, results); });
  return exit_done;
}

}  // namespace

Command bisect_command() {
  Command command = model_command("bisect", "The observed critical step, found by running each scheme",
                                  {SettingGroup::Step, SettingGroup::Bisection}, run_bisect);
  command.options = {{"against-dx", "A,B,C", "Repeat at these spacings (with --plot: dx, its half and its quarter)"}};
  command.plots = true;
  command.fewest_arguments = 0;
  offer_solver(command);
  return command;
}

}  // namespace dtcrit
