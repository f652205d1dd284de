#include "reports/step_answers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/scenarios/scenario.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

namespace {

/// The larger of the wave's errors alone, as the table and the JSON have the rest.
std::string describe_worst(WaveErrors errors) {
  const std::optional<double> worst = errors.worst();
  for (std::optional<double>* error : {&errors.velocity, &errors.apd, &errors.upstroke, &errors.period}) {
    if (*error != worst) error->reset();
  }
  return describe(errors);
}

std::string best_of_the_others(const Study& study, const Analysis& analysis) {
  const SchemeSteps& first = analysis.schemes[0];
  // A step that rests on more open questions than the first one is no better offer.
  const auto best_by = [&](auto step_of) -> const SchemeSteps& {
    return *std::ranges::max_element(analysis.schemes, {}, [&](const SchemeSteps& steps) {
      return steps.safe.open_questions.size() > first.safe.open_questions.size() ? 0 : step_of(steps.safe);
    });
  };
  const SchemeSteps& largest = best_by([](const SafeStep& safe) { return safe.dt; });
  const SchemeSteps& accurate = best_by([](const SafeStep& safe) { return safe.accurate.value_or(0); });
  std::string text;
  if (&largest != &first) {
    const bool is_inaccurate = largest.safe.errors.worst() && largest.safe.accurate != largest.safe.dt;
    text = fmt::format(" The largest step is {:g} ms, with {}{}.", largest.safe.dt, largest.scheme,
                       is_inaccurate ? ", but there " + describe_worst(largest.safe.errors) : "");
  }
  if (&accurate != &first && accurate.safe.accurate && accurate.safe.accurate != largest.safe.dt)
    text += fmt::format(" The largest with errors within {:g}% is {:g} ms, with {}.", 100 * study.settings.tolerance,
                        *accurate.safe.accurate, accurate.scheme);
  return text;
}

/// Null if it lies in another region or reading than the one that is shown.
const Scenario* binding_scenario(const Analysis& analysis) {
  const std::string& name = analysis.schemes[0].safe.situation;
  const auto& all = analysis.scenarios->all;
  const auto found = std::ranges::find(all, name, &Scenario::name);
  return found == all.end() ? nullptr : &*found;
}

void offer_own_stimulus(const Study& study, const Stimulus& used, Report& report) {
  if (study.settings.gives_amplitude() || study.is_region || study.model().potential_is_computed) return;
  report.hints.push_back(fmt::format("{}For your own, give --stimulus-amplitude and --stimulus-duration.",
                                     used.source == Stimulus::Source::File ? "" : "That stimulus is dtcrit's. "));
}

}  // namespace

std::string answer_for(const Study& study, const SchemeSteps& steps) {
  const SafeStep& safe = steps.safe;
  const char* claim = study.settings.predict_only   ? "is predicted, without runs, to be safe"
                      : safe.open_questions.empty() ? "is safe"
                                                    : "may be safe, subject to an open question,";
  const std::string step =
      fmt::format("With {}, {} {} up to dt = {:g} ms", steps.scheme, study.model().name, claim, safe.dt);
  const double tolerance = 100 * study.settings.tolerance;
  if (!safe.errors.worst()) return step + ".";
  if (safe.accurate == safe.dt) return fmt::format("{}, where the step's errors are within {:g}%.", step, tolerance);
  return fmt::format(
      "{}, but there {}{}.", step, describe_worst(safe.errors),
      safe.accurate ? fmt::format("; for errors within {:g}%, use {:g} ms", tolerance, *safe.accurate) : "");
}

std::string answer_for(const Study& study, const Analysis& analysis) {
  if (analysis.schemes.empty()) return fmt::format("lambda_min is {:.6g}/ms.", analysis.lambda_min.value);
  return answer_for(study, analysis.schemes[0]) + best_of_the_others(study, analysis);
}

std::string bisection_answer(const Study& study, const Analysis& analysis) {
  const auto passes = [](const SchemeSteps& steps) { return rounded_down(steps.observed.value().stable, 5); };
  const SchemeSteps& first = analysis.schemes.at(0);
  const SchemeSteps& largest = *std::ranges::max_element(analysis.schemes, {}, passes);
  const std::optional<double> failed = first.observed.value().failed;
  return fmt::format(
      "With {}, runs of {} are {} up to dt = {:g} ms, {}.{}", first.scheme, study.model().name,
      name_of(study.settings.criterion), passes(first),
      failed ? fmt::format("and fail at {:.5g} ms", *failed) : "the largest step that was tried",
      &largest == &first ? "" : fmt::format(" {} goes furthest, to {:g} ms.", largest.scheme, passes(largest)));
}

void add_stimulus(const Study& study, Report& report) {
  report.lead.push_back(fmt::format("Stimulus: {}.", describe_stimulus(study)));
  offer_own_stimulus(study, study.stimulus, report);
}

void add_binding_stimulus(const Study& study, const Analysis& analysis, Report& report) {
  if (!analysis.scenarios || analysis.schemes.empty()) return add_stimulus(study, report);
  const SchemeSteps& first = analysis.schemes[0];
  const Scenario* const scenario = binding_scenario(analysis);
  report.lead.push_back(fmt::format("The limit of {} is set by '{}'{}.", first.scheme, first.safe.situation,
                                    scenario == nullptr ? "" : ": " + describe_stimulus(*scenario->study)));
  if (study.settings.gives_amplitude() && !study.trajectory.fires)
    report.lead.emplace_back("Your stimulus does not fire the cell, so dtcrit's own were run too.");
  offer_own_stimulus(study, scenario == nullptr ? study.stimulus : scenario->study->stimulus, report);
}

}  // namespace dtcrit
