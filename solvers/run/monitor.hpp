#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// From best to worst. docs/simulation.md defines each.
enum class Verdict { Intact, Degraded, NoWave, Diverged };

std::string_view name_of(Verdict verdict);

inline bool meets(Verdict verdict, Criterion criterion) {
  return verdict == Verdict::Intact || (verdict == Verdict::Degraded && criterion == Criterion::Bounded);
}

/// The first thing to go wrong in a run.
struct Failure {
  enum class Kind { OutOfRange, StepOscillation, GridOscillation, Unbounded, NoWave };

  Kind kind = Kind::NoWave;
  std::size_t state = 0;
  double time = 0;
  Point position{};
  double value = 0;
};

/// So many swings in a row, of alternating sign, are an oscillation.
inline constexpr int oscillation_swings = 4;

/// What a state may do in a run, given what it does in the accurate solution.
struct StateLimits {
  Range sound;    ///< outside it the run is degraded
  Range bounded;  ///< outside it the run has diverged
  double swing;   ///< the smallest change that counts towards an oscillation
};

StateLimits state_limits(const Study& study, std::size_t state);

/// Judges a run against the study's accurate trajectory, as it goes.
class Monitor {
 public:
  /// Unless `every_step`, small steps are inspected in bursts of six, at least one burst in each 0.1 ms.
  Monitor(const Study& study, double dt, bool every_step, std::size_t threads);

  void inspect(const Rows& state, double time, bool is_last);
  /// Decides whether the wave is missing, once the run has reached its end.
  void finish();

  [[nodiscard]] Verdict verdict() const { return verdict_; }
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }

 private:
  void inspect_states(const Rows& state, double time);
  void explain(const Rows& state, double time);
  void inspect_grid(const Rows& state, double time);
  void note(Verdict verdict, const Failure& failure);

  const Study& study_;
  std::size_t threads_;
  std::size_t period_;
  std::size_t step_ = 0;
  std::vector<StateLimits> limits_;
  Field previous_;
  Field swings_;                        ///< how many large changes in a row have alternated, with the sign of the last
  std::vector<std::size_t> witnesses_;  ///< nodes that only a wave can activate; emptied once one has
  Verdict verdict_ = Verdict::Intact;
  std::optional<Failure> failure_;
};

}  // namespace dtcrit
