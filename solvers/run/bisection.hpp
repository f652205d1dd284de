#pragma once

#include "solvers/run/simulation.hpp"

namespace dtcrit {

/// Where a scheme first fails, coming from small steps.
struct Bracket {
  double stable = 0;                  ///< the largest step seen to pass, with none seen to fail below it
  std::optional<double> failed;       ///< empty if nothing failed up to the largest step allowed
  Verdict verdict = Verdict::Intact;  ///< of the failed run
  std::optional<Failure> failure;
  std::size_t runs = 0;
  /// A spot check failed below a step that had passed.
  bool irregular = false;
};

struct BisectionOptions {
  double start = 0;  ///< a step that is expected to pass

  std::function<void(const Bracket&)> progress{};
  /// A step that has failed in a like run. It is tried too, since a stride may step over it.
  std::optional<double> suspect{};
  /// That run differed only in where its steps fell. If the bracket then lies above the suspect, failures come in
  /// bands, and the search climbs again in fine strides.
  bool is_suspect_close = false;
};

/// Finds the critical step by running the scheme, with the study's criterion, precision and largest step.
/// Stability is not monotone in the step, so it climbs in small strides and checks below the result. The
/// steps tried do not depend on the number of threads. Throws SolverError if no step passes.
Bracket bisect(const Study& study, const Scheme& scheme, const BisectionOptions& options);

/// Where passing and failing steps alternate, the largest that passes can be well above the first that fails.
/// This looks for it from a tenth above the bracket downwards, in strides of the study's precision.
double largest_passing_step(const Study& study, const Scheme& scheme, const Bracket& bracket);

}  // namespace dtcrit
