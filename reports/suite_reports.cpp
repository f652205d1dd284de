#include "reports/suite_reports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "lib/support/text.hpp"
#include "reports/step_fields.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

using Status = Outcome::Status;

std::string_view name_of(Status status) {
  constexpr auto names = std::to_array<std::string_view>({"pass", "FAIL", "known gap", "ERROR"});
  return names[static_cast<std::size_t>(status)];
}

std::size_t count(std::span<const Outcome> outcomes, Status status) {
  return static_cast<std::size_t>(std::count_if(outcomes.begin(), outcomes.end(),
                                                [&](const Outcome& outcome) { return outcome.status == status; }));
}

Entry expected_entry(const SuiteCase& entry) {
  if (entry.expected) return {entry.expected, 6};
  if (entry.minimum && entry.maximum) return fmt::format("{:g} to {:g}", *entry.minimum, *entry.maximum);
  if (entry.minimum || entry.maximum)
    return fmt::format("{} {:g}", entry.minimum ? "at least" : "at most",
                       entry.minimum ? *entry.minimum : *entry.maximum);
  return entry.expected_verdict;
}

Entry entry_of(const std::optional<Measured>& value) {
  if (!value) return {};
  return std::holds_alternative<double>(*value) ? Entry(std::get<double>(*value), 6)
                                                : Entry(std::get<std::string>(*value));
}

Entry measured_entry(const Outcome& outcome) { return entry_of(outcome.measured); }

/// What --record replaces.
Entry recorded_entry(const SuiteCase& entry) {
  return entry.known_gap.empty() ? expected_entry(entry) : entry_of(entry.pinned);
}

std::vector<std::string> upgrade_notes(const Suite& suite, std::span<const Outcome> outcomes) {
  std::vector<std::string> notes;
  if (std::ranges::any_of(outcomes, [](const Outcome& outcome) {
        return outcome.entry.format == 1 && outcome.entry.quantity == "dt_safe";
      }))
    notes.push_back(fmt::format(
        "{} is of format 1, so its dt_safe is held against dt_predicted, which is what release 1.0 called dt_safe. To "
        "guard the step that runs confirm, write format = {} and run verify --record",
        suite.file, suite_format));
  if (std::ranges::any_of(outcomes, [](const Outcome& outcome) {
        return outcome.entry.method != search_method && depends_on_search(outcome.entry);
      }))
    notes.push_back(fmt::format(
        "{0} has steps that release 1.1 found, in fewer scenarios than today's. They pass while those scenarios still "
        "give them. To guard today's, run: dtcrit verify {0} --record",
        suite.file));
  const auto unpinned = std::ranges::count_if(
      outcomes, [](const Outcome& outcome) { return outcome.status == Status::KnownGap && !outcome.entry.pinned; });
  if (unpinned > 0)
    notes.push_back(
        fmt::format("{} known gap(s) have no pinned value, and so cannot fail; verify --record pins them", unpinned));
  return notes;
}

/// Cases of different kinds prove different things, so they are not only counted together.
void add_counts_by_kind(std::span<const Outcome> outcomes, Report& report) {
  std::map<std::string, std::vector<Outcome>> kinds;
  for (const Outcome& outcome : outcomes) {
    if (!outcome.entry.kind.empty()) kinds[outcome.entry.kind].push_back(outcome);
  }
  Json json = Json::object({});
  for (const auto& [kind, own] : kinds) {
    const std::size_t failed = count(own, Status::Failed) + count(own, Status::Error);
    report.notes.push_back(fmt::format("{}: {} pass, {} fail, {} known gaps", kind, count(own, Status::Passed), failed,
                                       count(own, Status::KnownGap)));
    json.add(kind, Json::object({{"passed", count(own, Status::Passed)},
                                 {"failed", failed},
                                 {"known_gaps", count(own, Status::KnownGap)}}));
  }
  report.json.add("kinds", json);
}

/// The difference and what is allowed, relative unless the tolerance is absolute.
std::pair<std::string, std::string> deviation(const Outcome& outcome) {
  const SuiteCase& entry = outcome.entry;
  const auto difference = outcome.difference();
  if (!difference) return {};
  if (entry.absolute_tolerance || *entry.expected == 0)
    return {fmt::format("{:+.2g}", *difference), fmt::format("{:g}", entry.absolute_tolerance.value_or(0))};
  return {fmt::format("{:+.3f}%", 100 * *difference / std::abs(*entry.expected)),
          fmt::format("{:g}%", 100 * entry.tolerance)};
}

std::string describe_finding(const Finding& finding) {
  const Study& study = *finding.study;
  if (const auto* failure = std::get_if<Failure>(&finding.what)) return describe(study, *failure);
  if (const auto* step = std::get_if<SafeStep>(&finding.what)) return "limited by " + describe_limit(study, *step);
  const Place& place = std::get<Extreme>(finding.what).place;
  return fmt::format("from {} at {}", study.model().states[place.state].name, describe(study, place));
}

std::string cause_of(const Outcome& outcome) {
  const auto* finding = std::get_if<Finding>(&outcome.cause);
  return finding != nullptr ? describe_finding(*finding) : std::get<std::string>(outcome.cause);
}

std::string explanation(const Outcome& outcome) {
  if (outcome.status == Status::Error) return outcome.error;
  if (outcome.status == Status::KnownGap) return outcome.entry.known_gap;
  if (!outcome.entry.known_gap.empty())
    return fmt::format("this known gap is pinned at {}, and has drifted to {}", entry_of(outcome.entry.pinned).text,
                       measured_entry(outcome).text);
  const std::string cause = cause_of(outcome);
  return fmt::format("expected {}, measured {}{}", expected_entry(outcome.entry).text, measured_entry(outcome).text,
                     cause.empty() ? "" : "; " + cause);
}

std::vector<std::string> warnings_of(const Outcome& outcome) {
  std::vector<std::string> warnings = outcome.warnings;
  if (outcome.passes_by_its_own_method)
    warnings.push_back(fmt::format("this passes only in the scenarios of release 1.1, which recorded it. Today {}",
                                   outcome.measured ? "it is " + measured_entry(outcome).text : outcome.error));
  return warnings;
}

/// Numbers each distinct warning, and returns the marks of this case's.
std::string mark_warnings(const Outcome& outcome, std::vector<std::string>& known, Report& report) {
  std::string marks;
  for (const std::string& warning : warnings_of(outcome)) {
    const auto index = static_cast<std::size_t>(std::ranges::find(known, warning) - known.begin());
    if (index == known.size())
      report.notes.push_back(fmt::format("[{}] Warning: {}", index + 1, known.emplace_back(warning)));
    marks += fmt::format("[{}]", index + 1);
  }
  return marks;
}

}  // namespace

Report suite_report(const Suite& suite, std::span<const Outcome> outcomes) {
  Report report{{},
                {{{"status", "status"},
                  {"name", "case"},
                  {"expected", "expected"},
                  {"measured", "measured"},
                  {"difference", ""},
                  {"", "difference"},
                  {"", "allowed"},
                  {"source", ""},
                  {"note", ""},
                  {"warnings", ""},
                  {"", "warnings"}}}};
  Json::Items cases;
  std::vector<std::string> gaps;
  std::vector<std::string> warnings;
  for (const Outcome& outcome : outcomes) {
    const SuiteCase& entry = outcome.entry;
    const auto [difference, allowed] = deviation(outcome);
    const std::string note = outcome.status == Status::Passed ? "" : explanation(outcome);
    std::string status(name_of(outcome.status));
    if (outcome.status == Status::KnownGap) {
      const auto number = std::find(gaps.begin(), gaps.end(), note) - gaps.begin();
      if (static_cast<std::size_t>(number) == gaps.size())
        report.notes.push_back(fmt::format("Known gap {}: {}", number + 1, gaps.emplace_back(note)));
      status += fmt::format(" {}", number + 1);
    } else if (outcome.status != Status::Passed) {
      report.notes.push_back(fmt::format("{} {}: {}: {}", status, entry.where.text(), entry.name, note));
    }
    report.table.rows.push_back({status, entry.name, expected_entry(entry), measured_entry(outcome),
                                 outcome.difference(), difference, allowed, entry.source, note,
                                 join(warnings_of(outcome), "; "), mark_warnings(outcome, warnings, report)});
    constexpr std::array keys{"passed", "failed", "known-gap", "error"};
    cases.push_back(Json::object({{"name", entry.name},
                                  {"status", keys[static_cast<std::size_t>(outcome.status)]},
                                  {"model", entry.model},
                                  {"quantity", entry.quantity},
                                  {"kind", to_json(Entry(entry.kind))},
                                  {"pinned", to_json(entry_of(entry.pinned))},
                                  {"expected", to_json(expected_entry(entry))},
                                  {"measured", to_json(measured_entry(outcome))},
                                  {"difference", outcome.difference()},
                                  {"allowed", allowed},
                                  {"source", entry.source},
                                  {"note", note},
                                  {"cause", to_json(Entry(cause_of(outcome)))},
                                  {"solver", entry.of_solver},
                                  {"warnings", Json::array(warnings_of(outcome))},
                                  {"method", depends_on_search(entry) ? Json(entry.method) : Json()},
                                  {"seconds", outcome.seconds}}));
  }
  if (warnings.empty()) report.table.columns.back().title.clear();
  const std::size_t failed = count(outcomes, Status::Failed) + count(outcomes, Status::Error);
  report.answer = fmt::format("{} passed, {} failed, {} known not to reproduce, in {}.",
                              count(outcomes, Status::Passed), failed, count(outcomes, Status::KnownGap), suite.file);
  report.json = Json::object({{"suite", suite.file},
                              {"passed", count(outcomes, Status::Passed)},
                              {"failed", failed},
                              {"known_gaps", count(outcomes, Status::KnownGap)},
                              {"cases", cases}});
  add_counts_by_kind(outcomes, report);
  report.warnings = upgrade_notes(suite, outcomes);
  return report;
}

Report recording_report(const Suite& suite, std::span<const Outcome> outcomes) {
  Report report{{}, {{{"name", "case"}, {"previous", "was"}, {"recorded", "is now"}}}};
  std::set<std::string> said;
  Json::Items cases;
  for (const Outcome& outcome : outcomes) {
    for (const std::string& warning : outcome.warnings) {
      if (said.insert(warning).second) report.warnings.push_back(outcome.entry.name + ": " + warning);
    }
    if (!outcome.entry.is_recordable()) {
      if (outcome.status == Status::Failed)
        report.warnings.push_back(
            fmt::format("{} still fails, as a bound is never recorded: {}", outcome.entry.name, explanation(outcome)));
      continue;
    }
    if (outcome.entry.quantity == "verdict" && measured_entry(outcome).text != name_of(Verdict::Intact))
      report.warnings.push_back(fmt::format("{}: a run that is {} is recorded as what you expect: {}",
                                            outcome.entry.name, measured_entry(outcome).text, cause_of(outcome)));
    report.table.rows.push_back({outcome.entry.name, recorded_entry(outcome.entry), measured_entry(outcome)});
    cases.push_back(Json::object({{"name", outcome.entry.name},
                                  {"previous", to_json(recorded_entry(outcome.entry))},
                                  {"recorded", to_json(measured_entry(outcome))}}));
  }
  report.answer = fmt::format("Recorded in {}: {} value(s).", suite.file, cases.size());
  report.json = Json::object({{"suite", suite.file}, {"cases", cases}});
  return report;
}

std::string junit_xml(const Suite& suite, std::span<const Outcome> outcomes) {
  const std::string name = escape_markup(suite.file);
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" "
      "errors=\"{}\" skipped=\"{}\">\n",
      name, outcomes.size(), count(outcomes, Status::Failed), count(outcomes, Status::Error),
      count(outcomes, Status::KnownGap));
  for (const Outcome& outcome : outcomes) {
    constexpr std::array tags{"", "failure", "skipped", "error"};
    xml += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)", name,
                       escape_markup(outcome.entry.name), outcome.seconds);
    if (outcome.status != Status::Passed)
      xml += fmt::format(R"(<{} message="{}"/>)", tags[static_cast<std::size_t>(outcome.status)],
                         escape_markup(explanation(outcome)));
    if (const std::vector<std::string> warnings = warnings_of(outcome); !warnings.empty())
      xml += "<system-err>" + escape_markup("warning: " + join(warnings, "; ")) + "</system-err>";
    xml += "</testcase>\n";
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace dtcrit
