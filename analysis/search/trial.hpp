#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

/// The search for a safe step. It sees only numbers: models, schemes and tissue lie behind an Oracle.
namespace dtcrit::search {

/// Where the steps fall in a stimulus. A square pulse is sampled most often when a step falls on its onset, and
/// least often when one falls just before it.
enum class Phase { AsGiven, OnOnset, BeforeOnset, Midway };

enum class Extent {
  FromStart,  ///< one run from time 0
  Windows,    ///< short runs from the reference solution, across its hardest moments
};

enum class Fault { Degraded, NoWave, Diverged };

/// Faults that do not fail a trial, because its scenario has them at every step. Nothing excuses a divergence.
struct Excuses {
  bool degraded = false;
  bool no_wave = false;

  [[nodiscard]] bool covers(Fault fault) const {
    return (fault == Fault::Degraded && degraded) || (fault == Fault::NoWave && no_wave);
  }
  bool operator==(const Excuses&) const = default;
};

struct Trial {
  std::size_t scenario = 0;
  double dt = 0;
  Phase phase = Phase::AsGiven;
  Extent extent = Extent::FromStart;
  double until = HUGE_VAL;  ///< where a run from the start ends, if that is before the scenario does
  Excuses excuses{};

  [[nodiscard]] bool is_whole() const { return extent == Extent::FromStart && until == HUGE_VAL; }
  bool operator==(const Trial&) const = default;
};

struct Outcome {
  enum class Status { Passed, Failed, NotRun };

  Status status = Status::Passed;
  std::string why{};  ///< it failed, or was not run
  Fault fault = Fault::Diverged;
  double time = 0;  ///< of the failure
};

enum class Purpose {
  Bracket,  ///< finds the limit. Only these passes can raise the safe step; any failure can lower it.
  Confirm,  ///< repeats the limit in other phases, and at length
  Scan,     ///< looks for bands of failures below the limit
  Step,     ///< runs the safe step itself, or the one that the user asked about
  Errors,   ///< was made to measure the wave's errors
};

struct Entry {
  Trial trial;
  Purpose purpose;
  Outcome outcome;
};

/// Every trial of one scheme, in order.
using Record = std::vector<Entry>;

/// Whatever can run a trial: our stepper, someone else's solver, or a few lines in a test.
class Oracle {
 public:
  virtual ~Oracle() = default;

  /// In seconds. It must be a formula and not a timing, so that the answer does not depend on the machine, and it must
  /// be in proportion to the length of a run from the start.
  [[nodiscard]] virtual double cost(const Trial& trial) const = 0;
  /// The same trial must always have the same outcome. Threads may call this at once. Once `is_needless` says so, it
  /// may return anything.
  [[nodiscard]] virtual Outcome run(const Trial& trial, const std::function<bool()>& is_needless) const = 0;
};

}  // namespace dtcrit::search
