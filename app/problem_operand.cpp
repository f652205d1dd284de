#include "app/problem_operand.hpp"

#include "lib/support/files.hpp"
#include "reports/search_reports.hpp"
#include "reports/setup_report.hpp"
#include "reports/step_reports.hpp"

namespace dtcrit {

void accept_setups(Command& command) {
  command.argument_help += "; or a set-up: an openCARP .par, a MonoAlg3D .ini, Chaste's .xml or a .toml";
  command.options.push_back({"model", "NAME[:TYPE]=FILE",
                             "The file for a cell model that a set-up names, or for one type of its cells", "Model"});
}

void offer_trials(Command& command) {
  command.options.push_back({"trials", "FILE.csv", "Write every trial that dt_safe rests on", "Output"});
}

Problem problem_of(const Invocation& call, const std::string& otherwise) {
  Options options = call.setting_options();
  for (const std::string& given : call.values("model")) options.emplace_back("model", given);
  Problem problem = resolve_problem(call.operands()[0], options, otherwise);
  call.follow(problem.setup.settings);
  if (call.has("trials") && problem.setup.settings.predict_only)
    throw InputError("--trials needs runs, which --predict-only forbids");
  if (call.has("trials")) require_writable(call.value("trials"));
  return problem;
}

void write_trials(const Invocation& call, const Analysis& analysis) {
  if (call.has("trials")) write_file(call.value("trials"), trials_csv(analysis.schemes));
}

AnalysedProblem analyze_problem(const Invocation& call) {
  Problem problem = problem_of(call, "unsplit");
  const PreparedSetup prepared = prepare_setup(problem);
  const SetupAnalysis analysis =
      keeping_trials(call, [&] { return analyze(prepared, problem.schemes, std::nullopt, call.watcher()); });
  const std::shared_ptr<const Study> study = prepared.regions[analysis.shown].study;
  Report report = analysis_report(*study, analysis.overall);
  add_regions(problem.setup, prepared, analysis, report);
  Report regions;
  add_regions(problem.setup, prepared, analysis, regions);
  return {std::move(problem), study, analysis.overall, std::move(report), std::move(regions.notes)};
}

}  // namespace dtcrit
