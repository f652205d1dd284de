#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// From best to worst. docs/reference/simulation.md defines each.
enum class Verdict { Intact, Degraded, NoWave, Diverged };

std::string_view name_of(Verdict verdict);

inline bool meets(Verdict verdict, Criterion criterion) {
  return verdict == Verdict::Intact || (verdict == Verdict::Degraded && criterion == Criterion::Bounded);
}

/// The first thing to go wrong in a run.
struct Failure {
  enum class Kind { OutOfRange, StepOscillation, GridOscillation, Unbounded, NoWave, LostSpikes, Drift, Unconverged };
  Kind kind = Kind::NoWave;
  std::size_t state = 0;
  double time = 0;
  Point position{};
  double value = 0;
  std::size_t part = 0;  ///< whose model `state` belongs to, in a tissue with several
};

/// So many swings in a row, of alternating sign, are an oscillation.
inline constexpr int oscillation_swings = 4;

/// What a state may do in a run, given what it does in the reference solution.
struct StateLimits {
  Range sound;    ///< outside it the run is degraded
  Range bounded;  ///< outside it the run has diverged
  double swing;   ///< the smallest change that counts towards an oscillation
};

/// How many times its own size a state that is neither the potential nor a gate may stray beyond its true range.
inline constexpr double usual_latitude = 1000;

/// For a potential that has this range in the reference solution.
StateLimits potential_limits(const Range& range);

StateLimits state_limits(const Study& study, std::size_t state, double latitude = usual_latitude);

/// The study of the cell model in which a run failed.
const Study& failed_part(const Study& study, const Failure& failure);

/// The name of the state that failed.
const std::string& state_name(const Study& study, const Failure& failure);

}  // namespace dtcrit
