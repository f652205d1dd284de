#pragma once

#include "dtcrit/scheme.hpp"

namespace dtcrit::toolkit {

/// One scheme's steps for one model, in ms.
struct Steps {
  double lambda_min = 0;            ///< the most negative real part of an eigenvalue of J, in 1/ms
  std::optional<double> dt_theory;  ///< by linear stability; empty where that sets no limit
  double dt_safe = 0;               ///< the step to use
  bool was_run = false;             ///< whether runs confirmed it, as they do unless "predict-only" is given
  std::string limited_by;           ///< a state's name, diffusion or the stimulus
  /// Show these to your users. They say what was assumed, ignored or left open, and when the model did not fire.
  std::vector<std::string> warnings;
};

/// What `dtcrit analyze` gives, with the same options for the tissue and the stimulus. Throws InputError, or
/// SolverError if the model cannot be solved or no step passes.
Steps analyze(const Model& model, const Scheme& scheme, const Options& options = {}, const Watcher& watcher = {});

enum class Verdict {
  Safe,     ///< the step is within every bound, and no run at it failed
  Unsafe,   ///< it is above a bound, or a run at it failed
  Unknown,  ///< something that was not run could decide it; the warnings name that, and the option that settles it
};

struct Check {
  Verdict verdict = Verdict::Unknown;
  Steps steps;
  // At the step in question, against the reference solution: -0.1 is 10% too small. Empty if it was not measured.
  std::optional<double> velocity_error;
  std::optional<double> apd_error;
};

/// What `dtcrit check` gives for a step of `dt` ms. Throws as analyze() does.
Check check(const Model& model, const Scheme& scheme, double dt, const Options& options = {},
            const Watcher& watcher = {});

}  // namespace dtcrit::toolkit
