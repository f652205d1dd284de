#include "verification/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "lib/support/parallel.hpp"
#include "verification/earlier_method.hpp"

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

bool is_met(const SuiteCase& entry, const Measured& measured) {
  return entry.known_gap.empty() ? agrees(entry, measured) : holds_its_pin(entry, measured);
}

/// Whether some value within the spread of this one would be.
bool is_met_within_spread(const SuiteCase& entry, const Measurement& measurement) {
  const double value = std::get<double>(measurement.value);
  const auto [low, high] = std::minmax({value * measurement.spread.low, value * measurement.spread.high});
  const double* pin = entry.pinned ? std::get_if<double>(&*entry.pinned) : nullptr;
  const double aim =
      pin != nullptr ? *pin : entry.expected.value_or(entry.minimum.value_or(entry.maximum.value_or(value)));
  return is_met(entry, std::clamp(aim, low, high));
}

void run_case(Measurer& measurer, bool recording, Outcome& outcome) {
  const SuiteCase& entry = outcome.entry;
  const Status success = entry.known_gap.empty() ? Status::Passed : Status::KnownGap;
  const auto start = std::chrono::steady_clock::now();
  try {
    Measurement measurement = measurer.measure(entry);
    outcome.status = is_met(entry, measurement.value) ? success : Status::Failed;
    outcome.measured = std::move(measurement.value);
    outcome.warnings = std::move(measurement.warnings);
    outcome.cause = std::move(measurement.cause);
  } catch (const std::runtime_error& error) {
    outcome.error = error.what();
  }
  if (outcome.status != success && !recording && entry.method == method_of_1_1 && depends_on_search(entry)) {
    try {
      outcome.passes_by_its_own_method = is_met_within_spread(entry, measurer.measure_as_in_1_1(entry));
    } catch (const std::runtime_error& error) {
      outcome.warnings.emplace_back(error.what());
    }
    if (outcome.passes_by_its_own_method) outcome.status = success;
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
    if (entry.of_solver && !options.solver)
      throw InputError(entry.where, "this case asks for a solver; give its command with --solver");
    outcomes.push_back({entry});
  }
  if (outcomes.empty()) throw InputError({suite.file}, "no case is selected; see --only and --full");
  if (options.solver && std::ranges::none_of(outcomes, [](const Outcome& outcome) { return outcome.entry.of_solver; }))
    throw InputError({suite.file}, "no selected case has solver = true, so --solver would never be run");
  // Many cases keep all threads busy side by side; a few need the threads within them.
  const bool side_by_side = outcomes.size() >= 4 * options.threads;
  Measurer measurer(side_by_side ? 1 : options.threads, options.checkpoint, options.solver);
  std::atomic<std::size_t> done = 0;
  parallel_jobs(outcomes.size(), side_by_side ? options.threads : 1, [&](std::size_t k) {
    run_case(measurer, options.recording, outcomes[k]);
    if (options.progress) options.progress(++done, outcomes.size());
  });
  return outcomes;
}

std::string recorded_text(const Suite& suite, std::span<const Outcome> outcomes) {
  std::vector<std::pair<SuiteCase::Slot, std::string>> edits;
  const auto quoted = [](std::string_view text) { return fmt::format(R"("{}")", text); };
  for (const Outcome& outcome : outcomes) {
    const SuiteCase& entry = outcome.entry;
    if (!outcome.measured)
      throw SolverError(fmt::format("{}: nothing is recorded, as '{}' could not be measured: {}", entry.where.text(),
                                    entry.name, outcome.error));
    const auto* verdict = std::get_if<std::string>(&*outcome.measured);
    const bool was_sound = entry.expected_verdict == "intact" || entry.expected_verdict == "bounded";
    if (was_sound && outcome.status == Status::Failed && entry.known_gap.empty())
      throw SolverError(fmt::format(
          R"({}: nothing is recorded, as the run of '{}' is now {}. If that is meant, write expected = "{}" yourself)",
          entry.where.text(), entry.name, *verdict, *verdict));
    if (entry.is_recordable())
      edits.emplace_back(entry.slot, verdict != nullptr ? quoted(*verdict)
                                                        : fmt::format("{:.10g}", std::get<double>(*outcome.measured)));
  }
  // A case that is not recorded now keeps its method, which the new format would no longer imply.
  for (const SuiteCase& entry : suite.cases) {
    const bool is_recorded = std::ranges::any_of(
        outcomes, [&](const Outcome& outcome) { return outcome.entry.slot.begin == entry.slot.begin; });
    if (depends_on_search(entry))
      edits.emplace_back(entry.method_slot, quoted(is_recorded ? search_method : entry.method));
  }
  if (suite.cases[0].format == 2) edits.emplace_back(suite.format_slot, std::to_string(suite_format));

  std::ranges::stable_sort(edits, {}, [](const auto& edit) { return edit.first.begin; });
  std::string text;
  std::size_t copied = 0;
  for (const auto& [slot, value] : edits) {
    text += suite.text.substr(copied, slot.begin - copied) + slot.before + value + slot.after;
    copied = slot.end;
  }
  return text + suite.text.substr(copied);
}

}  // namespace dtcrit
