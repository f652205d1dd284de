#pragma once

#include "analysis/external/solver_runs.hpp"
#include "lib/kernel/held_model.hpp"
#include "reports/arrays.hpp"
#include "reports/figure.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// A program that runs a command in its own process, and takes the results as values in place of text.
/// Files that the options ask for are still written.
class Host {
 public:
  virtual ~Host() = default;

  virtual void take_report(const Report& report, const std::string& command_line) = 0;
  /// What --plot would draw. It owns what it needs, so it may be called after the command has ended, or never.
  virtual void take_figure(std::function<Figure()> make) = 0;
  /// Likewise for the numbers that are too many for a report.
  virtual void take_arrays(std::vector<NamedArrays> arrays) = 0;

  /// A function of the host's that stands for --solver, if there is one. It has no problem yet.
  virtual std::optional<SolverProblem> solver() { return std::nullopt; }

  /// Those that it has read already. Their names may stand wherever a command takes a model.
  [[nodiscard]] virtual HeldModels models() const { return {}; }

  // Threads may call these three at once.
  virtual void warn(const std::string& message) = 0;
  virtual void progress(const std::string& line) = 0;
  /// Called many times a second. To abandon the command, it throws something that is no std::exception.
  virtual void checkpoint() const = 0;
};

}  // namespace dtcrit
