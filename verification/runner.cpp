#include "verification/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

using Status = Outcome::Status;

bool agrees(const SuiteCase& entry, const Measured& measured) {
  if (const auto* verdict = std::get_if<std::string>(&measured)) {
    return *verdict == entry.expected_verdict ||
           (entry.expected_verdict == "bounded" && (*verdict == "intact" || *verdict == "degraded"));
  }
  const double value = std::get<double>(measured);
  const bool near =
      !entry.expected || std::abs(value - *entry.expected) <=
                             entry.absolute_tolerance.value_or(entry.tolerance * std::abs(*entry.expected));
  return near && value >= entry.minimum.value_or(-HUGE_VAL) && value <= entry.maximum.value_or(HUGE_VAL);
}

/// An unpinned gap accepts any value, as suites of release 1.0 expect.
bool holds_its_pin(const SuiteCase& entry, const Measured& measured) {
  if (!entry.pinned) return true;
  const double* pin = std::get_if<double>(&*entry.pinned);
  const double* value = std::get_if<double>(&measured);
  if (pin == nullptr || value == nullptr) return measured == *entry.pinned;
  const double allowed = pin_tolerance * std::abs(*pin);
  return std::abs(*value - *pin) <=
         std::min(allowed, entry.absolute_tolerance.value_or(entry.tolerance * std::abs(*pin)));
}

void run_case(Measurer& measurer, Outcome& outcome) {
  const auto start = std::chrono::steady_clock::now();
  try {
    outcome.measured = measurer.measure(outcome.entry);
    if (outcome.entry.known_gap.empty())
      outcome.status = agrees(outcome.entry, *outcome.measured) ? Status::Passed : Status::Failed;
    else
      outcome.status = holds_its_pin(outcome.entry, *outcome.measured) ? Status::KnownGap : Status::Failed;
  } catch (const std::runtime_error& error) {
    outcome.error = error.what();
  }
  outcome.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

std::optional<double> Outcome::difference() const {
  const double* value = measured ? std::get_if<double>(&*measured) : nullptr;
  return value != nullptr && entry.expected ? std::optional(*value - *entry.expected) : std::nullopt;
}

std::vector<Outcome> run_suite(const Suite& suite, const SuiteOptions& options) {
  std::vector<Outcome> outcomes;
  for (const SuiteCase& entry : suite.cases) {
    if ((entry.is_full_tier && !options.full) || entry.name.find(options.only) == std::string::npos) continue;
    if (!entry.has_expectation() && !options.recording)
      throw InputError(entry.where, "this case has no expected value; write one, or run with --record");
    outcomes.push_back({entry});
  }
  if (outcomes.empty()) throw InputError({suite.file}, "no case is selected; see --only and --full");
  // Many cases keep all threads busy side by side; a few need the threads within them.
  const bool side_by_side = outcomes.size() >= 4 * options.threads;
  Measurer measurer(side_by_side ? 1 : options.threads, options.checkpoint);
  std::atomic<std::size_t> done = 0;
  parallel_jobs(outcomes.size(), side_by_side ? options.threads : 1, [&](std::size_t k) {
    run_case(measurer, outcomes[k]);
    if (options.progress) options.progress(++done, outcomes.size());
  });
  return outcomes;
}

std::string recorded_text(const Suite& suite, std::span<const Outcome> outcomes) {
  std::string text;
  std::size_t copied = 0;
  for (const auto& [entry, status, measured, error, seconds] : outcomes) {
    if (!measured)
      throw SolverError(fmt::format("{}: nothing is recorded, as '{}' could not be measured: {}", entry.where.text(),
                                    entry.name, error));
    if (!entry.is_recordable()) continue;
    const auto* verdict = std::get_if<std::string>(&*measured);
    const std::string value =
        verdict != nullptr ? fmt::format(R"("{}")", *verdict) : fmt::format("{:.10g}", std::get<double>(*measured));
    text += suite.text.substr(copied, entry.slot.begin - copied) + entry.slot.before + value + entry.slot.after;
    copied = entry.slot.end;
  }
  return text + suite.text.substr(copied);
}

}  // namespace dtcrit
