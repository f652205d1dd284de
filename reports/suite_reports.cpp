#include "reports/suite_reports.hpp"

#include <fmt/core.h>

#include <algorithm>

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

Entry measured_entry(const Outcome& outcome) {
  if (!outcome.measured) return {};
  return std::holds_alternative<double>(*outcome.measured) ? Entry(std::get<double>(*outcome.measured), 6)
                                                           : Entry(std::get<std::string>(*outcome.measured));
}

Json json_of(const Entry& entry) {
  return entry.number ? Json(*entry.number) : entry.text.empty() ? Json() : Json(entry.text);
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

std::string explanation(const Outcome& outcome) {
  if (outcome.status == Status::Error) return outcome.error;
  if (outcome.status == Status::KnownGap) return outcome.entry.known_gap;
  return fmt::format("expected {}, measured {}", expected_entry(outcome.entry).text, measured_entry(outcome).text);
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
                  {"note", ""}}}};
  Json::Items cases;
  std::vector<std::string> gaps;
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
                                 outcome.difference(), difference, allowed, entry.source, note});
    constexpr std::array keys{"passed", "failed", "known-gap", "error"};
    cases.push_back(Json::object({{"name", entry.name},
                                  {"status", keys[static_cast<std::size_t>(outcome.status)]},
                                  {"model", entry.model},
                                  {"quantity", entry.quantity},
                                  {"expected", json_of(expected_entry(entry))},
                                  {"measured", json_of(measured_entry(outcome))},
                                  {"difference", outcome.difference()},
                                  {"allowed", allowed},
                                  {"source", entry.source},
                                  {"note", note},
                                  {"seconds", outcome.seconds}}));
  }
  const std::size_t failed = count(outcomes, Status::Failed) + count(outcomes, Status::Error);
  report.notes.push_back(fmt::format("{} passed, {} failed, {} known not to reproduce", count(outcomes, Status::Passed),
                                     failed, count(outcomes, Status::KnownGap)));
  report.json = Json::object({{"suite", suite.file},
                              {"passed", count(outcomes, Status::Passed)},
                              {"failed", failed},
                              {"known_gaps", count(outcomes, Status::KnownGap)},
                              {"cases", cases}});
  return report;
}

Report recording_report(const Suite& suite, std::span<const Outcome> outcomes) {
  Report report{{"Recorded in " + suite.file + ":"}, {{{"name", "case"}, {"previous", "was"}, {"recorded", "is now"}}}};
  Json::Items cases;
  for (const Outcome& outcome : outcomes) {
    if (!outcome.entry.is_recordable()) continue;
    report.table.rows.push_back({outcome.entry.name, expected_entry(outcome.entry), measured_entry(outcome)});
    cases.push_back(Json::object({{"name", outcome.entry.name},
                                  {"previous", json_of(expected_entry(outcome.entry))},
                                  {"recorded", json_of(measured_entry(outcome))}}));
  }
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
    xml += "</testcase>\n";
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace dtcrit
