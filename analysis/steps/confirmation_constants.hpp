#pragma once

namespace dtcrit::confirmation {

/// The safe step's share of the largest step that survived. docs/safe-step.md gives the evidence for each.
/// Where the linear theory explains the limit, it is sharp, and hardly moves with the set-up.
inline constexpr double sharp_margin = 0.965;
/// Any other limit can move by 5 to 15% with the set-up.
inline constexpr double wide_margin = 0.85;
/// The stimulus is the larger part of a set-up. Where the user's own was run on their own cell or cable, half that
/// margin is left, for the tissue. Not so with Rush-Larsen or exact cells, whose limits turn on how the steps meet
/// each upstroke.
inline constexpr double known_stimulus_margin = (1 + wide_margin) / 2;
/// Where steps fail well below others that pass, more failures probably lie between those that were tried.
inline constexpr double erratic_margin = 0.8;

/// The theory explains a limit if runs survive this share of its step.
inline constexpr double agreement = 0.9;
/// A failure below this share of a step that passed makes the limit erratic.
inline constexpr double erratic_below = 0.88;

/// A step may span at most this share of a stimulus. An intact run proves little if its steps skip the stimulus.
inline constexpr double stimulus_share = 0.25;

/// How much of the accurate wave's way a run's wave must cover; `simulate` asks only for half.
inline constexpr double wave_share = 0.9;

/// Where drift is watched, how many times its own size a state may stray. `simulate` allows a thousand, which a
/// state that doubles in each beat reaches in ten.
inline constexpr double drift_latitude = 2;

/// Steps are combed if even the least is this share of the largest that resolves the stimulus and the upstroke.
inline constexpr double combed_share = 0.06;

/// A run of more steps is warned of. The stiffest sound model that we know needs under a tenth of this for a second.
inline constexpr double impractical_steps = 1e9;

// Budgets, in nominal seconds (see nominal_step_seconds).
/// While searching, a run that would take longer is replaced by windows.
inline constexpr double search_run_seconds = 0.008;
/// Below a limit that is not sharp, each smaller step is run whole in one of the situations, if it takes no longer.
inline constexpr double ladder_run_seconds = 0.06;
/// A run of a piece of mesh is cut short here, but not before its stimulus is over.
inline constexpr double piece_run_seconds = 0.6;
/// For one whole run at the step that was found, in the situation that binds and on the user's own tissue; and for
/// any one run that windows cannot replace.
inline constexpr double final_run_seconds = 2;
/// For repeating a run that has failed, at a smaller step.
inline constexpr double repeat_failure_seconds = 4 * final_run_seconds;
/// For the whole runs at that step in all other situations together.
inline constexpr double other_runs_seconds = 0.4;
/// For the comb. Only adaptive cells, or a stimulus that comes very late, use much of it.
inline constexpr double comb_seconds = 4 * final_run_seconds;

/// The smaller steps that are tried below a limit that is not sharp, in search of a hidden band of failures.
struct Ladder {
  double lowest;        ///< as a share of the safe step
  double seconds;       ///< the budget, which sets the number of rungs
  double fewest_rungs;  ///< enough to try each phase
  double most_rungs;
};
inline constexpr Ladder usual_ladder{0.85, 0.3, 3, 9};
/// One such band makes others likely, so the search goes deeper and is twice as dense.
inline constexpr Ladder erratic_ladder{0.6, 0.6, 6, 18};

}  // namespace dtcrit::confirmation
