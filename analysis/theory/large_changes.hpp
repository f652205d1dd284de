#pragma once

#include "analysis/theory/limit.hpp"
#include "solvers/run/verdict.hpp"

namespace dtcrit {

/// Limits that the growth of small errors does not show, because they concern what a step does where the
/// solution itself changes quickly. docs/reference/safe-step.md gives the rules.
class LargeChanges {
 public:
  /// `damping` is that of the tissue's fastest diffusion mode.
  LargeChanges(const Study& study, const Spectra& spectra, std::span<const std::size_t> sites, double damping);

  // Each rule returns the ceiling or a lower limit, and throws SolverError if no step at all satisfies it.

  /// The stimulus must be sampled at four times at least. A scheme of many stages samples it twice in a step.
  [[nodiscard]] Limit sampling_the_stimulus(const Scheme& scheme, Limit ceiling) const;
  /// An upstroke jolts the potential by much of its range. The jolt must not be too large, and the mode that
  /// it excites must die out rather than merely not grow.
  [[nodiscard]] Limit bearing_the_upstroke(const Scheme& scheme, Limit ceiling) const;
  /// A pool that other states drain must not be taken past zero.
  [[nodiscard]] Limit sparing_pools(const Scheme& scheme, Limit ceiling) const;
  /// An explicit gate must stay in its range when its steady value jumps.
  [[nodiscard]] Limit bearing_jumps(const Scheme& scheme, Limit ceiling) const;
  /// An explicit state trails its steady value. A step near the linear limit throws it almost as far to the other
  /// side of that value, and there it must still be in range.
  [[nodiscard]] Limit bearing_lags(const Scheme& scheme, Limit ceiling) const;
  /// A gate's rate that is extrapolated can turn positive, and its exponential then grows.
  [[nodiscard]] Limit bearing_extrapolation(const Scheme& scheme, Limit ceiling) const;

 private:
  /// A state's equation as dy/dt = a y + b, at one time.
  struct Linearised {
    double y, a, b;
  };
  struct Course {
    const History* history;
    std::size_t state;
    StateLimits limits;
    std::vector<Linearised> samples;
  };
  struct Test {
    double steps_back;
    /// Whether a step goes wrong, given the state so many steps ago and now.
    std::function<bool(const Course&, const Linearised& before, const Linearised& now, bool is_first, double dt)> fails;
  };

  [[nodiscard]] std::optional<Place> first_fault(const Test& test, double dt) const;
  /// Lowers the limit until a step larger by 1 / margin passes the test everywhere.
  void tighten(Limit& limit, Limit::Cause cause, double margin, const Test& test) const;
  /// Lowers the ceiling until no gate leaves its range by an extrapolated rate. `guarded` caps that rate at 0.
  [[nodiscard]] Limit extrapolation_limit(Limit ceiling, bool guarded) const;

  void note_drain(const History& history, std::size_t sample, std::size_t state, double own_rate);
  [[nodiscard]] bool is_gate(const Course& course) const {
    return study_.model().states[course.state].role == Role::Gate;
  }

  [[nodiscard]] Place place_of(const History& history, std::size_t sample, std::size_t state) const;

  const Study& study_;
  double damping_;
  Extreme conductance_;
  Extreme steepest_;             ///< the largest reaction of the potential, in mV/ms
  std::vector<Extreme> drains_;  ///< the fastest that other states empty each pool, as a share of its content in 1 ms
  std::vector<Course> courses_;
};

}  // namespace dtcrit
