#include "analysis/steps/setup_steps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/steps/joined_steps.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

/// Each is a whole analysis. A question that would make more is left open.
constexpr std::size_t most_readings = 16;

std::vector<Question> questions_of(const PreparedSetup& setup) {
  Settings all;
  for (const RegionStudy& region : setup.regions) {
    for (const Question& question : region.study->settings.questions) all.ask(question);
  }
  if (setup.whole) {
    for (const Question& question : setup.whole->settings.questions) all.ask(question);
  }
  return all.questions;
}

/// For each question: the likeliest reading (null), or one of the others.
using Choice = std::vector<const Reading*>;

/// Every combination but the likeliest. A question whose readings are left out is no longer covered.
std::vector<Choice> other_choices(std::vector<Question>& questions, bool can_prepare) {
  std::vector<Choice> choices{Choice(questions.size())};
  for (std::size_t k = 0; k < questions.size(); ++k) {
    const std::size_t so_far = choices.size();
    if (!can_prepare || so_far * (questions[k].readings.size() + 1) > most_readings) {
      questions[k].is_covered = false;
      continue;
    }
    for (const Reading& reading : questions[k].readings) {
      for (std::size_t known = 0; known < so_far; ++known) choices.emplace_back(Choice(choices[known]))[k] = &reading;
    }
  }
  choices.erase(choices.begin());
  return choices;
}

std::string name_of(const Choice& choice) {
  std::vector<std::string> names;
  for (const Reading* reading : choice) {
    if (reading != nullptr) names.push_back(reading->name);
  }
  return "if " + join(names, ", and ");
}

void add_reading(const PreparedSetup& setup, std::span<const Scheme> schemes, std::optional<double> asked,
                 const std::vector<Question>& questions, const Choice& choice, SetupAnalysis& analysis) {
  Problem problem{*setup.setup, {schemes.begin(), schemes.end()}};
  ReadingStep reading{name_of(choice)};
  for (std::size_t k = 0; k < choice.size(); ++k) {
    if (choice[k] == nullptr) continue;
    choice[k]->apply(problem);
    reading.questions.push_back({questions[k].what, questions[k].settled_by});
  }
  // A caller who names several schemes has not left the choice to the simulator.
  if (problem.schemes.size() != schemes.size()) return;
  std::optional<SetupAnalysis> other;
  bool is_same_model = false;
  try {
    const PreparedSetup prepared = prepare_setup(problem);
    other = analyze_regions(prepared, problem.schemes, asked);
    is_same_model = prepared.regions[other->shown].model == setup.regions[analysis.shown].model;
  } catch (const SolverError& error) {
    analysis.overall.warnings.push_back(fmt::format("{}: {}", reading.name, error.what()));
  }
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    SafeStep& step = analysis.overall.schemes[k].safe;
    if (step.readings.empty()) step.readings.push_back({"as assumed", step.dt});
    reading.dt_safe = other ? other->overall.schemes[k].safe.dt : 0;
    step.readings.push_back(reading);
    if (other) join_steps(step, other->overall.schemes[k].safe, reading.name, is_same_model);
  }
}

}  // namespace

SetupAnalysis analyze(const PreparedSetup& setup, std::span<const Scheme> schemes, std::optional<double> asked,
                      const AnalysisWatcher& watcher) {
  SetupAnalysis analysis = analyze_regions(setup, schemes, asked, watcher);
  setup.regions[0].study->settings.read("accept-assumptions");
  if (setup.regions[0].study->settings.accept_assumptions || schemes.empty()) {
    for (SchemeSteps& steps : analysis.overall.schemes) steps.safe.open_questions.clear();
    return analysis;
  }
  std::vector<Question> questions = questions_of(setup);
  for (const Choice& choice : other_choices(questions, setup.setup != nullptr))
    add_reading(setup, schemes, asked, questions, choice, analysis);
  for (SchemeSteps& steps : analysis.overall.schemes) {
    for (const Question& question : questions) {
      if (!question.is_covered) steps.safe.open_questions.push_back({question.what, question.settled_by});
    }
  }
  return analysis;
}

}  // namespace dtcrit
