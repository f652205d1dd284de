#pragma once

#include <map>
#include <mutex>

#include "analysis/external/solver_limit.hpp"
#include "analysis/external/solver_order.hpp"
#include "verification/quantities.hpp"

/// The quantities of a suite that come from traces, or from the exact solution.
namespace dtcrit {

/// Whether the case is one of these: of the user's solver, of the exact solution, or of the order in dx.
bool is_traced(const SuiteCase& entry);

/// Refuses such a case if its quantity cannot be had, or lacks a setting.
void check_traced_quantity(const SuiteCase& entry);

/// Cases that pose one problem share its runs.
class TracedMeasurer {
 public:
  /// `solver` has no problem yet, and is empty if none was given.
  explicit TracedMeasurer(std::optional<SolverProblem> solver) : solver_(std::move(solver)) {}

  /// From any thread; they take turns. `settings` are the case's.
  Measurement measure(const SuiteCase& entry, const Settings& settings);

 private:
  SolverRuns& runs_for(const SuiteCase& entry, const Settings& settings);
  [[nodiscard]] Measurement on_exact_solution(const SuiteCase& entry, const Settings& settings) const;

  std::optional<SolverProblem> solver_;
  std::mutex turn_;
  std::map<std::string, SolverRuns> runs_;
};

}  // namespace dtcrit
