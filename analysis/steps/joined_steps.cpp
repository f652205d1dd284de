#include "analysis/steps/joined_steps.hpp"

#include <algorithm>

#include "analysis/search/policy.hpp"
#include "analysis/steps/confirmation.hpp"
#include "analysis/steps/region_steps.hpp"

namespace dtcrit {

namespace {

/// A warning that every region gives is the set-up's. Any other is marked with its region.
std::vector<std::string> merged_warnings(const PreparedSetup& setup, const std::vector<Analysis>& regions) {
  std::vector<std::string> merged;
  for (std::size_t k = 0; k < regions.size(); ++k) {
    for (const std::string& warning : regions[k].warnings) {
      const bool is_shared = std::ranges::all_of(
          regions, [&](const Analysis& other) { return std::ranges::count(other.warnings, warning) > 0; });
      if (!is_shared || k == 0) merged.push_back(is_shared ? warning : setup.regions[k].name + ": " + warning);
    }
  }
  merged.insert(merged.end(), setup.warnings.begin(), setup.warnings.end());
  return merged;
}

void put_label(const std::string& label, SafeStep& step) {
  if (label.empty()) return;
  const auto labelled = [&](const std::string& name) { return name.empty() ? label : label + ": " + name; };
  step.situation = labelled(step.situation);
  for (auto& scenario : step.situations) scenario.first = labelled(scenario.first);
  for (StepBound& bound : step.bounds) bound.scenario = labelled(bound.scenario);
  if (!step.trials) return;
  std::vector<NamedTrial> trials = *step.trials;
  for (NamedTrial& trial : trials) trial.scenario = labelled(trial.scenario);
  step.trials = std::make_shared<const std::vector<NamedTrial>>(std::move(trials));
}

template <class T>
std::vector<T> one_after_the_other(std::vector<T> first, const std::vector<T>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Junctions and the whole tissue are searched like any scenario, but no higher than the regions allow.
SafeStep search_across(const Scenarios& across, const Scheme& scheme, const SafeStep& regions,
                       std::optional<double> asked, std::vector<std::string>& warnings) {
  StepperOracle oracle(across.all, SpectraOfScenarios(across.all.size()), scheme);
  SearchFacts facts{{.scenarios = {},
                     .guess = regions.dt / search::Policy().factor,
                     .caps = {{"regions", 0, regions.dt, 1}},
                     .asked = asked},
                    {regions}};
  for (std::size_t k = 0; k < across.all.size(); ++k) facts.numbers.scenarios.push_back(oracle.facts(k));
  // Where linear stability sets the regions' limit, a junction need pass no larger step than they did.
  for (const StepBound& bound : regions.bounds) {
    if (bound.name != search::linear_stability || bound.dt >= facts.numbers.theory.dt) continue;
    facts.numbers.theory = {bound.dt, 0, search::Theory::Kick::Bounded};
    facts.theory = regions;
  }
  Confirmation confirmation(oracle, std::move(facts), regions);
  confirmation.search();
  SafeStep step = confirmation.result(warnings);
  step.bounds.erase(step.bounds.begin());
  if (step.limited_by.empty()) step.limited_by = regions.limited_by;
  return step;
}

}  // namespace

void join_steps(SafeStep& step, SafeStep other, const std::string& label, bool is_same_model) {
  put_label(label, other);
  if (!is_same_model) other.place.state = SIZE_MAX;
  SafeStep joined = other.dt < step.dt ? other : step;
  joined.predicted = step.predicted;
  joined.asked_errors = step.asked_errors;
  joined.readings = step.readings;
  joined.situations = one_after_the_other(step.situations, other.situations);
  joined.bounds = one_after_the_other(step.bounds, other.bounds);
  joined.open_questions = step.open_questions;
  for (const OpenQuestion& question : other.open_questions) {
    if (std::ranges::count(joined.open_questions, question) == 0) joined.open_questions.push_back(question);
  }
  if (step.trials && other.trials)
    joined.trials = std::make_shared<const std::vector<NamedTrial>>(one_after_the_other(*step.trials, *other.trials));
  joined.runs = step.runs + other.runs;
  joined.accurate = step.accurate
                        ? std::optional(std::min({*step.accurate, other.accurate.value_or(HUGE_VAL), joined.dt}))
                        : std::nullopt;
  step = std::move(joined);
}

SetupAnalysis analyze_regions(const PreparedSetup& setup, std::span<const Scheme> schemes, std::optional<double> asked,
                              const AnalysisWatcher& watcher) {
  const bool is_driven = std::ranges::any_of(
      setup.regions, [](const RegionStudy& region) { return region.study->settings.gives_amplitude(); });
  SetupAnalysis analysis;
  for (const RegionStudy& region : setup.regions)
    analysis.regions.push_back(
        analyze_region(region.study, schemes, {.asked = asked, .is_driven_as_given = is_driven, .watcher = watcher}));
  const std::vector<Analysis>& regions = analysis.regions;
  if (!schemes.empty()) {
    const auto binding =
        std::ranges::min_element(regions, {}, [](const Analysis& own) { return own.schemes[0].safe.dt; });
    analysis.shown = static_cast<std::size_t>(binding - regions.begin());
  }
  Analysis& overall = analysis.overall = regions[analysis.shown];
  if (regions.size() == 1) return analysis;

  overall.warnings = merged_warnings(setup, regions);
  const bool makes_runs = !schemes.empty() && !setup.regions[0].study->settings.predict_only;
  const Scenarios across = makes_runs ? scenarios_across(setup) : Scenarios{};
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    SafeStep& step = overall.schemes[k].safe;
    put_label(setup.regions[analysis.shown].name, step);
    for (std::size_t region = 0; region < regions.size(); ++region) {
      const SafeStep& own = regions[region].schemes[k].safe;
      if (region == analysis.shown) continue;
      join_steps(step, own, setup.regions[region].name,
                 setup.regions[region].model == setup.regions[analysis.shown].model);
      if (step.predicted && own.predicted) step.predicted->dt = std::min(step.predicted->dt, own.predicted->dt);
      step.asked_errors = step.asked_errors.worse_of(own.asked_errors);
    }
    if (!across.all.empty())
      join_steps(step, search_across(across, schemes[k], step, asked, overall.warnings), "", false);
  }
  return analysis;
}

}  // namespace dtcrit
