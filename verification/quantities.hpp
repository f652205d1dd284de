#pragma once

#include <memory>
#include <variant>

#include "analysis/external/solver_runs.hpp"
#include "verification/suite.hpp"

namespace dtcrit {

/// A run's four verdicts, and "bounded", which stands for intact or degraded.
bool is_verdict_name(const std::string& text);

/// Refuses a case whose quantity is unknown, or lacks a setting that it needs.
void check_quantity(const SuiteCase& entry);

/// Whether its value turns on how dt_safe is searched for.
bool depends_on_search(const SuiteCase& entry);

/// What lies behind a value, to be told if its case fails: a sentence, or a finding in a study.
struct Finding {
  std::shared_ptr<const Study> study;
  std::variant<Extreme, SafeStep, Failure> what;
};
using CaseCause = std::variant<std::string, Finding>;

struct Measurement {
  Measured value;
  std::vector<std::string> warnings{};  ///< of the study and the analysis behind it
  CaseCause cause{};
  Range spread{1, 1};  ///< what a recorded value may be on an unchanged model, as shares of this one
};

/// Measures cases, from any thread. Those that share a trajectory, a run or a reference compute it once.
class Measurer {
 public:
  /// `threads` is how many each case may use.
  explicit Measurer(std::size_t threads, std::function<void()> checkpoint = {},
                    std::optional<SolverProblem> solver = {});
  ~Measurer();

  /// Throws if the quantity cannot be had, as when the wave never reaches a probe.
  Measurement measure(const SuiteCase& entry);
  /// As nearly as can be told what release 1.1 measured, for a case that depends on the search.
  Measurement measure_as_in_1_1(const SuiteCase& entry);

  struct Results;

 private:
  std::size_t threads_;
  std::function<void()> checkpoint_;
  std::unique_ptr<Results> results_;
};

}  // namespace dtcrit
