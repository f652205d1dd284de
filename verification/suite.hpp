#pragma once

#include <filesystem>
#include <optional>
#include <variant>

#include "dtcrit/errors.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// In format 1 the quantity dt_safe is the predicted step. A case that names no method has that of release 1.1 in
/// format 2, and today's in format 3.
inline constexpr int suite_format = 3;

/// A number, or the name of a verdict.
using Measured = std::variant<double, std::string>;

/// How far a measured value may drift from its pin, unless the case's own tolerance is tighter.
inline constexpr double pin_tolerance = 0.005;

struct SuiteCase {
  std::string name;
  Location where;
  std::string model;  ///< a built-in name, or a path that is already relative to the working folder
  std::vector<std::pair<std::string, std::string>> settings;
  std::string quantity;

  std::optional<double> expected;
  std::string expected_verdict;
  double tolerance = 0.001;  ///< relative
  std::optional<double> absolute_tolerance;
  std::optional<double> minimum;
  std::optional<double> maximum;

  std::string source;
  std::string known_gap;  ///< why the expected value is known not to reproduce
  /// Our own value in a known gap. The gap stays a gap while this holds, and fails if it drifts.
  std::optional<Measured> pinned;
  std::string kind;  ///< a label by which the results are counted apart
  int format = suite_format;
  std::string method;  ///< the search by which its value was recorded
  bool is_full_tier = false;
  bool of_solver = false;  ///< it measures the solver that the command line names; its model may then be empty

  /// Where --record writes in the suite's text: over the case's own expected value (in a known gap, its pin), or else
  /// before its first key.
  struct Slot {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::string before, after;
  } slot, method_slot;

  [[nodiscard]] Settings parsed_settings() const;
  [[nodiscard]] bool is_recordable() const { return !known_gap.empty() || (!minimum && !maximum); }
  [[nodiscard]] bool has_expectation() const { return expected || !expected_verdict.empty() || minimum || maximum; }
};

struct Suite {
  std::string file;
  std::string text;
  std::vector<SuiteCase> cases;
  SuiteCase::Slot format_slot{};
};

/// Checks every case as far as can be done without running it. Paths are relative to the file.
Suite parse_suite(std::string text, const std::filesystem::path& file);
Suite read_suite(const std::filesystem::path& file);
Suite paper_suite();
/// Results that other programs have published.
Suite published_suite();

}  // namespace dtcrit
