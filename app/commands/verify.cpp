#include <algorithm>

#include "app/solver_option.hpp"
#include "lib/support/files.hpp"
#include "reports/suite_reports.hpp"

namespace dtcrit {
namespace {

Suite suite_of(const Invocation& call) {
  if (!call.operands().empty() && call.is_on("published")) throw InputError("give a suite or --published, not both");
  if (!call.operands().empty()) return read_suite(call.operands()[0]);
  return call.is_on("published") ? published_suite() : paper_suite();
}

int run_verify(const Invocation& call) {
  const bool recording = call.is_on("record");
  if (recording && call.operands().empty())
    throw InputError("--record needs a suite of your own; published values are not a baseline");
  const Suite suite = suite_of(call);
  if (recording) call.release_input(suite.file);
  if (recording) require_writable(suite.file);
  const SuiteOptions options{call.is_on("full"),
                             call.value("only"),
                             recording,
                             call.settings().thread_count(),
                             [&](std::size_t done, std::size_t all) { call.progress(done, all, "cases"); },
                             call.settings().checkpoint,
                             solver_of(call)};
  const std::vector<Outcome> outcomes = run_suite(suite, options);
  if (recording) {
    const std::string text = recorded_text(suite, outcomes);
    parse_suite(text, suite.file);  // what replaces a baseline must read back
    write_file(suite.file, text);
  }
  Report report = recording ? recording_report(suite, outcomes) : suite_report(suite, outcomes);
  if (call.operands().empty() && !call.is_on("published") && std::filesystem::exists("suite.toml"))
    report.warnings.emplace_back(
        "this ran the paper's suite, and not the suite.toml in this folder; for that, run: dtcrit verify suite.toml");
  call.deliver(report);
  if (call.has("junit")) write_file(call.value("junit"), junit_xml(suite, outcomes));
  const bool drifted = std::any_of(outcomes.begin(), outcomes.end(), [](const Outcome& outcome) {
    return outcome.status == Outcome::Status::Failed || outcome.status == Outcome::Status::Error;
  });
  return drifted && !recording ? exit_failed : exit_done;
}

}  // namespace

Command verify_command() {
  Command command{"verify",
                  "Check a suite of expected values; by default, the paper's",
                  "SUITE",
                  "a suite file",
                  0,
                  1,
                  {},
                  {{"full", "", "Run the cases of the full tier too"},
                   {"published", "", "Run the suite of other programs' published results"},
                   {"only", "TEXT", "Run just the cases whose name contains this"},
                   {"record", "", "Write today's results into the suite as its expected values"},
                   {"threads", "N", "How many threads to use (all)"},
                   {"junit", "FILE", "Write JUnit XML too", "Output"}},
                  false,
                  run_verify,
                  "--only TEXT"};
  offer_solver(command);
  return command;
}

}  // namespace dtcrit
