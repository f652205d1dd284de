#pragma once

#include "solvers/run/drift_watch.hpp"
#include "solvers/run/state_watch.hpp"
#include "solvers/run/stepper.hpp"

namespace dtcrit {

struct MonitorOptions {
  /// Unless set, small steps are inspected in bursts of six, at least one burst in each 0.1 ms.
  bool every_step = false;
  /// How much of the reference wave's way a run's wave must cover. 0 asks for no wave.
  double wave_share = 0.5;
  double latitude = usual_latitude;
};

/// Judges a run against the study's reference trajectory, as it goes.
class Monitor {
 public:
  /// For a run from the study's own start.
  Monitor(const Study& study, double dt, bool every_step, std::size_t threads);
  /// For a run from any state.
  Monitor(const Study& study, const Rows& start, double dt, const MonitorOptions& options, std::size_t threads);

  /// Takes the state after each step.
  void inspect(const Rows& state, double time, bool is_last);
  /// The same, and it asks whether the step could be solved.
  void inspect(const Stepper& stepper, bool is_last);
  /// Decides whether the wave is missing, once the run has reached its end. Only the first wave counts: a
  /// premature beat that is blocked is no fault of the scheme. A cell that fires by itself must go on doing so.
  void finish();

  [[nodiscard]] Verdict verdict() const { return verdict_; }
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }
  /// The furthest that a conserved sum has moved, as a share of its size. Empty if the model has none.
  [[nodiscard]] std::optional<double> drift() const { return drift_; }

 private:
  struct Watched {
    std::size_t states, begin, end;
    StateWatch watch;
    DriftWatch sums;

    [[nodiscard]] Rows in(const Rows& whole) const { return whole.rows(0, states).columns(begin, end); }
  };

  void inspect_sums(const Rows& state, double time);
  void inspect_grid(const Rows& state, double time);
  void note(Verdict verdict, const Failure& failure);

  const Study& study_;
  std::size_t period_;
  std::size_t step_ = 0;
  double potential_swing_;
  bool is_chain_;  ///< each node's neighbours are the one before and the one after it
  std::vector<Watched> parts_;
  /// 1 for each node that only a wave can activate, and 0 for the others. It is emptied once one of them has been.
  std::vector<double> witnesses_;
  std::size_t spikes_due_;  ///< at the first probe, for a cell that fires by itself
  bool was_excited_ = true;
  Verdict verdict_ = Verdict::Intact;
  std::optional<Failure> failure_;
  std::optional<double> drift_;
};

/// The study's cell models, as a Stepper takes them.
std::vector<CellRange> cell_ranges(const Study& study);

}  // namespace dtcrit
