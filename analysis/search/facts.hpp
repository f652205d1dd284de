#pragma once

#include <optional>

#include "analysis/search/trial.hpp"

namespace dtcrit::search {

/// No step above `dt` times `factor` is called safe.
struct Bound {
  std::string name;
  std::size_t scenario = 0;
  double dt = 0;
  double factor = 1;

  [[nodiscard]] double value() const { return dt * factor; }
};

/// What the search does with a scenario.
enum class Use {
  Required,      ///< it is run at each step. If that is too costly, the verdict is open.
  IfAffordable,  ///< the same, but others stand for it if it cannot be run
  ToConfirm,     ///< large tissue: it is run once the limit is found, and at each step only if that fails
  Allowance,     ///< it strays from the user's set-up as far as the factor allows for, so it is run at the safe step
  OnceFailed,    ///< it is run for another reason, and joins the search if it fails at a step that was called safe
};

struct ScenarioFacts {
  Use use = Use::Required;
  double duration = 0;      ///< in ms. A later failure does not count.
  double stimulus_end = 0;  ///< of its first stimulus
  bool has_windows = false;
  /// Windows cover the stiffest moment only. Beyond its linear limit, a lesser but longer peak may be the one to fail.
  double linear_limit = HUGE_VAL;
  bool is_own = false;  ///< it is the user's simulation itself
  /// It lasts as long as the user's does. If it is too costly to run whole, its beginning is run, so that a longer end
  /// time hides no failure that a shorter one shows.
  bool follows_end_time = false;
};

/// The least linear limit of all scenarios.
struct Theory {
  /// Just below that limit a state rings as hard as it is kicked.
  enum class Kick {
    Bounded,    ///< a gate's, by its range, or a diffusion mode's
    Unbounded,  ///< any other state's, so runs must pass right up to the safe step's factor
    Erroneous,  ///< the potential's, whose stiffness depends on the run's own errors, so the theory is no guide
  };

  double dt = HUGE_VAL;
  std::size_t scenario = 0;
  Kick kick = Kick::Erroneous;
};

/// All that is known before anything is run.
struct Facts {
  std::vector<ScenarioFacts> scenarios;
  double guess = 0;  ///< of the limit
  /// Bounds that hold whatever the runs show, because a run can pass by luck. There must be at least one.
  std::vector<Bound> caps{};
  Theory theory{};
  /// Above this a mode grows even at rest, although a run may end before that shows. No larger step is tried.
  double ceiling = HUGE_VAL;
  bool is_stimulus_known = false;
  std::optional<double> asked{};  ///< a step that is run too, if it would be called safe
};

}  // namespace dtcrit::search
