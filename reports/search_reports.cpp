#include "reports/search_reports.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dtcrit {

namespace {

constexpr std::size_t trials_format = 1;

template <class Enum, std::size_t count>
const char* word_for(Enum value, const std::array<const char*, count>& words) {
  return words.at(static_cast<std::size_t>(value));
}

std::vector<StepBound> least_first(std::vector<StepBound> bounds) {
  std::ranges::stable_sort(bounds, {}, [](const StepBound& bound) { return bound.dt * bound.factor; });
  return bounds;
}

}  // namespace

Json bounds_json(const SafeStep& step) {
  return Json::array(least_first(step.bounds), [](const StepBound& bound) {
    return Json::object({{"name", bound.name},
                         {"scenario", bound.scenario.empty() ? Json() : Json(bound.scenario)},
                         {"dt", bound.dt},
                         {"factor", bound.factor}});
  });
}

Json readings_json(const SafeStep& step) {
  return Json::array(step.readings, [](const ReadingStep& reading) {
    return Json::object({{"name", reading.name}, {"dt_safe", reading.dt_safe > 0 ? Json(reading.dt_safe) : Json()}});
  });
}

Json to_json(std::span<const OpenQuestion> questions) {
  return Json::array(questions, [](const OpenQuestion& question) {
    return Json::object({{"what", question.what}, {"settled_by", question.settled_by}});
  });
}

std::vector<std::string> describe_bounds(const SafeStep& step) {
  constexpr std::size_t most_shown = 4;
  const std::vector<StepBound> bounds = least_first(step.bounds);
  std::vector<std::string> lines{bounds.size() > most_shown
                                     ? fmt::format("dt_safe is the least of {} bounds. The lowest are:", bounds.size())
                                     : "dt_safe is the least of these bounds:"};
  for (const StepBound& bound : std::span(bounds).first(std::min(most_shown, bounds.size())))
    lines.push_back(fmt::format("  - {:.5g} ms x {:g} = {:.5g} ms: {} ({})", bound.dt, bound.factor,
                                bound.dt * bound.factor, bound.name, bound.scenario));
  return lines;
}

std::vector<std::string> describe_readings(const std::string& scheme, const SafeStep& step) {
  if (step.readings.empty()) return {};
  std::vector<std::string> lines{
      fmt::format("A fact is uncertain, so dt_safe for {} is the least of each reading's:", scheme)};
  for (const ReadingStep& reading : step.readings)
    lines.push_back(fmt::format("  - {}: {}", reading.name,
                                reading.dt_safe > 0 ? fmt::format("{:g} ms", reading.dt_safe) : "none"));
  return lines;
}

std::vector<std::string> describe(std::span<const OpenQuestion> questions) {
  if (questions.empty()) return {};
  std::vector<std::string> lines{"Open questions (--accept-assumptions judges the likeliest reading alone):"};
  for (const OpenQuestion& question : questions)
    lines.push_back(fmt::format("  - {}. Settle it with {}.", question.what, question.settled_by));
  return lines;
}

std::vector<OpenQuestion> open_questions_of(const Analysis& analysis) {
  std::vector<OpenQuestion> all;
  const auto add = [&](const std::vector<OpenQuestion>& questions) {
    for (const OpenQuestion& question : questions) {
      if (std::ranges::count(all, question) == 0) all.push_back(question);
    }
  };
  for (const SchemeSteps& steps : analysis.schemes) {
    add(steps.safe.open_questions);
    for (const ReadingStep& reading : steps.safe.readings) {
      if (reading.dt_safe != steps.safe.readings[0].dt_safe) add(reading.questions);
    }
  }
  return all;
}

std::string trials_csv(std::span<const SchemeSteps> schemes) {
  constexpr std::array phases{"as-given", "on-onset", "before-onset", "midway"};
  constexpr std::array purposes{"bracket", "confirm", "scan", "step", "errors"};
  constexpr std::array outcomes{"pass", "fail", "not-run"};
  std::string text =
      csv_line({"format", "scheme", "scenario", "purpose", "dt", "phase", "extent", "until", "outcome", "why"});
  for (const SchemeSteps& steps : schemes) {
    if (!steps.safe.trials) continue;
    for (const auto& [scenario, entry] : *steps.safe.trials) {
      const search::Trial& trial = entry.trial;
      const char* extent = trial.is_whole()                          ? "whole"
                           : trial.extent == search::Extent::Windows ? "windows"
                                                                     : "beginning";
      text += csv_line({trials_format, steps.scheme, scenario, word_for(entry.purpose, purposes), trial.dt,
                        word_for(trial.phase, phases), extent, trial.until == HUGE_VAL ? Entry() : Entry(trial.until),
                        word_for(entry.outcome.status, outcomes), entry.outcome.why});
    }
  }
  return text;
}

}  // namespace dtcrit
