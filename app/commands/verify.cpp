#include <fmt/core.h>

#include <algorithm>

#include "app/command.hpp"
#include "lib/support/files.hpp"
#include "reports/suite_reports.hpp"

namespace dtcrit {
namespace {

int run_verify(const Invocation& call) {
  const bool recording = call.is_on("record");
  if (recording && call.operands().empty())
    throw InputError("--record needs a suite of your own; the paper's values are not a baseline");
  const Suite suite = call.operands().empty() ? paper_suite() : read_suite(call.operands()[0]);
  if (recording) require_writable(suite.file);
  const SuiteOptions options{
      call.is_on("full"),
      call.value("only"),
      recording,
      call.settings().thread_count(),
      [&](std::size_t done, std::size_t all) { call.progress(fmt::format("{} of {} cases", done, all)); },
      call.settings().checkpoint};
  const std::vector<Outcome> outcomes = run_suite(suite, options);
  if (recording) {
    const std::string text = recorded_text(suite, outcomes);
    parse_suite(text, suite.file);  // what replaces a baseline must read back
    write_file(suite.file, text);
  }
  call.deliver(recording ? recording_report(suite, outcomes) : suite_report(suite, outcomes));
  if (call.has("junit")) write_file(call.value("junit"), junit_xml(suite, outcomes));
  const bool drifted = std::any_of(outcomes.begin(), outcomes.end(), [](const Outcome& outcome) {
    return outcome.status == Outcome::Status::Failed || outcome.status == Outcome::Status::Error;
  });
  return drifted && !recording ? exit_failed : exit_done;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Check a suite of expected values; by default, the paper's",
          "SUITE",
          "a suite file",
          0,
          1,
          {},
          {{"full", "", "Run the cases of the full tier too"},
           {"only", "TEXT", "Run just the cases whose name contains this"},
           {"record", "", "Write today's results into the suite as its expected values"},
           {"threads", "N", "How many threads to use (all)"},
           {"junit", "FILE", "Write JUnit XML too", "Output"}},
          false,
          run_verify};
}

}  // namespace dtcrit
