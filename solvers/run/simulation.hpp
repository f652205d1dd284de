#pragma once

#include "lib/scheme/scheme.hpp"
#include "solvers/run/monitor.hpp"

namespace dtcrit {

struct RunOptions {
  /// The run stops as soon as it cannot meet this.
  Criterion criterion = Criterion::Bounded;
  /// Replays a failed run with every step inspected, so that the state named is really the first.
  bool trace_failure = true;
  bool map_activation = false;
  /// `observe` gets the potential at every node at the start, and then at about this interval.
  double observe_every = 0;
  std::function<void(double time, std::span<const double> potential)> observe{};
  std::function<void(double fraction)> progress{};
  /// The run may end as soon as it has measured this much. It then has no potential at the end time.
  enum class Enough { Never, Activation, Repolarisation };
  Enough enough = Enough::Never;
  /// Called with `observe`, and with a row for each state.
  std::function<void(double time, const Rows& state)> observe_state{};
};

/// What is measured of a solution. Each is empty where the wave did not get that far.
struct Measures {
  std::vector<double> potential;          ///< at the end time
  std::optional<double> activation_time;  ///< at the first probe
  std::optional<double> velocity;         ///< between the probes, in cm/ms
  std::optional<double> duration;         ///< APD90 at the first probe
};

struct Run {
  double dt = 0;
  Verdict verdict = Verdict::Intact;
  std::optional<Failure> failure;
  Measures measures;
  std::optional<double> l2;
  std::optional<double> h1;
  std::vector<double> activation_map;  ///< NaN where a node never activates
  std::size_t steps = 0;
  double seconds = 0;  ///< spent in the scheme's steps alone
  double ns_per_node_step = 0;
  std::optional<double> drift;  ///< as Monitor gives it
};

/// Runs a scheme with exactly this step. If the end time is not a multiple of it, the potential there is
/// interpolated. Throws InputError for a step that is too small or too large to be meant.
Run simulate(const Study& study, const Scheme& scheme, double dt, const RunOptions& options = {});

/// Refuses a step that simulate() would, and otherwise gives a rough forecast of its time in seconds.
double forecast_seconds(const Study& study, const Scheme& scheme, double dt);

}  // namespace dtcrit
