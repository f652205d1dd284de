#pragma once

namespace dtcrit::search {

/// Every number that the search and the decision use. docs/evidence/published-models.md says what they were tuned on.
struct Policy {
  // Factors: the safe step's share of the largest step that passed.
  /// Where linear stability sets the limit, it hardly moves with the set-up.
  double linear_factor = 0.965;
  /// Any other limit moves by 5 to 15% with the set-up.
  double factor = 0.85;
  /// The stimulus is the larger part of a set-up. Where it is known, half of that allowance is left, for the tissue.
  double known_stimulus_factor = 0.925;
  /// Where steps fail well below others that pass, more failures probably lie between those that were tried.
  double non_monotone_factor = 0.8;

  /// Linear stability sets a limit if runs pass at this share of its step.
  double agreement = 0.9;
  /// A failure below this share of a step that passed makes the limit non-monotone.
  double non_monotone_below = 0.88;

  /// A step under this share of the least cap is *fine*: ten steps span the upstroke, and forty the shortest stimulus.
  /// How the steps fall in those then moves the limit by far less than the factor allows for.
  double fine_below = 0.1;

  /// Steps are tried at the powers of this ratio, so that the answer hardly depends on where the search began.
  double grid_ratio = 1.01;
  /// The largest strides, in points of that grid. A climb must not leap far over a band of failures.
  int longest_climb = 16;
  int longest_descent = 64;
  /// A fault that is still there at this share of the first guess is not caused by the step.
  double persistent_below = 1.0 / 30;
  /// Nor is one that lasts over this ratio of steps, if smaller ones are too costly to run.
  double persistent_span = 2;
  /// Below this share of the first guess the search gives up.
  double hopeless_below = 1e-4;
  /// A smaller step fails later, so a run that has failed is repeated for this many times as long.
  double past_failure = 2;
  /// A run of more steps is of no use. The stiffest sound model that we know needs a tenth of this for a second.
  double impractical_steps = 1e9;

  // Budgets, in the oracle's seconds.
  /// While bracketing, windows stand for a run that would take longer.
  double quick_run = 0.008;
  /// A scenario without windows is cut short here, but not before its first stimulus is over.
  double short_run = 0.6;
  /// Once the limit is found: for the scenario that binds, for the user's own at the step that they asked about, and
  /// for any run that windows cannot replace.
  double long_run = 2;
  /// For the user's own scenario otherwise; and in place of a long run where linear stability sets the limit, as
  /// windows then span its worst moment.
  double medium_run = 0.3;
  /// For each of the other scenarios at that stage.
  double side_run = 0.08;
  /// For repeating a run that has failed, at a smaller step.
  double repeat_failure = 8;
  /// For windows, which nothing cheaper can replace. It only keeps a search from waiting without end.
  double any_run = 3600;

  /// The scan goes down to this share of the safe step.
  double scan_depth = 0.6;
  /// Its budget is counted in steps, so it is dense where an upstroke spans only a few, and can ring in narrow bands.
  double scan_steps = 40'000;
  double scan_seconds = 16;  ///< at most
  /// The share of it that goes to the opening of the scenario that binds. The rest is spread over all scenarios.
  double scan_binding_share = 0.25;
  /// An opening ends so many steps after the first stimulus, in which a wave that rings crosses a short cable.
  double opening_steps = 60;
};

}  // namespace dtcrit::search
