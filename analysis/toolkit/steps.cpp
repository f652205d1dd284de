#include <fmt/format.h>

#include "analysis/steps/setup_steps.hpp"
#include "analysis/toolkit/parts.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit::toolkit {
namespace {

Problem problem_of(const Model& model, const Scheme& scheme, const Options& options, const std::string& taker,
                   const Watcher& watcher) {
  Options all = scheme.parts().options;
  all.insert(all.end(), options.begin(), options.end());
  const std::vector groups{SettingGroup::Model, SettingGroup::Tissue, SettingGroup::Scheme};
  SchemeChoice choice = choose_scheme(scheme.parts().bare, settings_for(model, all, groups, taker, watcher));
  return {bare_setup(model.parts().held->source(), std::move(choice.settings)), std::move(choice.schemes)};
}

Steps steps_of(const PreparedSetup& prepared, const Analysis& analysis) {
  const SchemeSteps& own = analysis.schemes[0];
  Steps steps{analysis.lambda_min.value, std::nullopt,     own.safe.dt, own.safe.evidence != Evidence::Predicted,
              own.safe.limited_by,       analysis.warnings};
  if (own.theory) steps.dt_theory = own.theory->dt;
  for (const OpenQuestion& question : own.safe.open_questions)
    steps.warnings.push_back(fmt::format("open: {}; settle it with {}", question.what, question.settled_by));
  add_remarks(prepared.regions[0].study->settings, steps.warnings);
  return steps;
}

}  // namespace

Steps analyze(const Model& model, const Scheme& scheme, const Options& options, const Watcher& watcher) {
  const Problem problem = problem_of(model, scheme, options, "analyze", watcher);
  const PreparedSetup prepared = prepare_setup(problem);
  return steps_of(prepared, dtcrit::analyze(prepared, problem.schemes).overall);
}

Check check(const Model& model, const Scheme& scheme, double dt, const Options& options, const Watcher& watcher) {
  const Problem problem = problem_of(model, scheme, options, "check", watcher);
  const PreparedSetup prepared = prepare_setup(problem);
  const StepCheck found = check_step(prepared, problem.schemes[0], dt).check;
  const Verdict verdict = found.verdict == Safety::Safe     ? Verdict::Safe
                          : found.verdict == Safety::Unsafe ? Verdict::Unsafe
                                                            : Verdict::Unknown;
  return {verdict, steps_of(prepared, found.analysis), found.errors.velocity, found.errors.apd};
}

}  // namespace dtcrit::toolkit
