#pragma once

#include "analysis/steps/safe_step.hpp"
#include "lib/support/rounding.hpp"
#include "solvers/run/bisection.hpp"

namespace dtcrit {

struct Scenarios;
class ErrorEstimator;
using WaveGauge = ErrorEstimator;  ///< its name in release 1.1

struct SchemeSteps {
  std::string scheme;
  /// The paper's criterion. Empty where it sets no limit.
  std::optional<Limit> theory;
  SafeStep safe;
  std::optional<Bracket> observed;  ///< once bisected
};

struct Analysis {
  Extreme lambda_min;                           ///< of J
  Extreme lambda_min_rl;                        ///< of J_RL
  std::optional<Extreme> lambda_min_diffusion;  ///< of J + A_omega, for the fastest mode
  /// Left empty for a cell, and for a mesh unless a scheme has explicit diffusion.
  FastestMode fastest_mode;
  /// On a cable, the spacing below which diffusion limits forward Euler more than the cell model does.
  std::optional<double> crossover_dx;
  double largest_conductance = 0;  ///< in 1/ms
  std::size_t plotted_site = 0;
  std::vector<SchemeSteps> schemes;
  std::vector<std::string> warnings;  ///< the study's, then the analysis's own
  /// What measured the errors. Null without runs, or without a wave.
  std::shared_ptr<const ErrorEstimator> gauge;
  std::shared_ptr<const Scenarios> scenarios;  ///< in which the steps were confirmed. Null without runs.
};

/// Told of a region's analysis once its theory is known, and again whenever a scheme's runs end, which gives that
/// scheme's step its `trials`. It is called from any thread, but by one at a time.
using AnalysisWatcher = std::function<void(const Study&, const Analysis& so_far)>;

/// The theoretical step of each scheme, and its safe step: predicted, then confirmed by runs of the scheme unless the
/// settings say predict_only. It holds in every reading of the settings' questions. Throws SolverError if a scheme
/// fails at every step.
Analysis analyze(const Study& study, std::span<const Scheme> schemes, const AnalysisWatcher& watcher = {});

/// Starts from the safe step, and knows what failed while that was confirmed.
BisectionOptions bisection_from(const Study& study, const SafeStep& safe);

using BisectionProgress = std::function<void(const std::string& scheme, const Bracket&)>;

/// Adds each scheme's observed step, by running it. `analysis` must be of these schemes. `progress` may be called from
/// several threads at once.
void observe(const Study& study, std::span<const Scheme> schemes, Analysis& analysis,
             const BisectionProgress& progress = {});

/// Throws InputError unless the analysis has exactly these schemes.
void require_analysis_of(std::span<const Scheme> schemes, const Analysis& analysis);

}  // namespace dtcrit
