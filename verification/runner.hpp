#pragma once

#include <functional>

#include "verification/quantities.hpp"

namespace dtcrit {

struct Outcome {
  /// KnownGap never counts as a pass, however near the value comes. A gap that has drifted from its pin is Failed.
  enum class Status { Passed, Failed, KnownGap, Error };

  SuiteCase entry;
  Status status = Status::Error;
  std::optional<Measured> measured{};
  std::string error{};
  double seconds = 0;
  std::vector<std::string> warnings{};
  /// Today's value misses the expected one, but the scenarios of the release that recorded it still give that.
  bool passes_by_its_own_method = false;
  CaseCause cause{};

  /// Measured minus expected, if both are numbers.
  [[nodiscard]] std::optional<double> difference() const;
};

struct SuiteOptions {
  bool full = false;
  std::string only{};      ///< run just the cases whose name contains this
  bool recording = false;  ///< cases need no expected value
  std::size_t threads = 1;
  /// May be called from several threads at once.
  std::function<void(std::size_t done, std::size_t all)> progress{};
  std::function<void()> checkpoint{};     ///< as in Settings
  std::optional<SolverProblem> solver{};  ///< for the cases that ask for one
};

std::vector<Outcome> run_suite(const Suite& suite, const SuiteOptions& options);

/// The suite's text with the measured values as the expected ones. In a known gap they become the pin. Comments and
/// ranges stay as they are. Cases that depend on the search are marked with its method. Throws if any case could not be
/// measured, or if a run that was expected to be sound is not.
std::string recorded_text(const Suite& suite, std::span<const Outcome> outcomes);

}  // namespace dtcrit
