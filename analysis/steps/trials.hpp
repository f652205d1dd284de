#pragma once

#include <map>
#include <set>

#include "analysis/steps/proving_ground.hpp"
#include "analysis/steps/safe_step.hpp"

namespace dtcrit {

using ProvingGrounds = std::vector<std::unique_ptr<ProvingGround>>;

/// Where the steps fall in a stimulus. A square pulse is sampled most often when a step falls on its onset, and
/// least often when one falls just before it.
enum class Phase { AsGiven, OnOnset, BeforeOnset, Midway };

/// Goes round the phases other than the given one.
Phase shifted_phase(std::size_t turn);

/// A run of one situation from its start, which ends early.
struct BriefRun {
  std::size_t ground = 0;
  double dt = 0;
  Phase phase = Phase::AsGiven;
  double until = 0;
};

/// Why a step was not accepted.
struct Setback {
  std::size_t ground = 0;
  /// Without a failure, no run went wrong: the step is beyond the theory's, and too costly to be run whole.
  TrialOutcome outcome;
  TrialRun run{};
};

/// Tries steps of one scheme in all situations. The results do not depend on the number of threads.
class Trials {
 public:
  /// `suspect` is a time in the first situation that windows should cover.
  Trials(const ProvingGrounds& grounds, const Scheme& scheme, std::optional<double> suspect);

  /// Whole runs where they are quick, or have failed before, and windows elsewhere. The situation `thorough` is
  /// run whole at a somewhat higher cost.
  std::optional<Setback> attempt(double dt, Phase phase, std::optional<std::size_t> thorough = std::nullopt);
  /// Whole runs where attempt() makes do with less, as far as the budget goes, beginning with one situation.
  std::optional<Setback> attempt_whole(double dt, std::size_t first);
  /// Gives the first of these that fails. Those that pass are no evidence for their steps.
  std::optional<Setback> attempt_briefly(std::span<const BriefRun> runs);

  /// Stops asking of a situation what this setback shows it cannot give at any step. Returns false if the
  /// setback is a divergence, which nothing excuses.
  bool excuse(const Setback& setback);

  /// The failure of the same run with every step inspected, so that the state named is really the first.
  [[nodiscard]] Failure first_failure(const Setback& setback) const;

  /// The strongest kind of run that was made at this step.
  [[nodiscard]] Evidence evidence(std::size_t ground, double dt) const;
  /// A situation whose run has failed, and was too costly to repeat at this step.
  [[nodiscard]] std::optional<std::size_t> left_in_doubt(double dt) const;
  /// Between the theory's step and this one, whole runs are too costly, and so no step can be confirmed.
  [[nodiscard]] double least_step_beyond_theory() const;
  [[nodiscard]] double seconds_of_attempt(double dt) const;
  [[nodiscard]] std::size_t runs() const { return runs_; }

 private:
  struct Standing {
    std::optional<Limit> theory;
    Criterion criterion = Criterion::Intact;
    double wave_share = 0;
    bool needs_whole_runs = false;      ///< one has failed where the windows passed
    std::optional<double> failed_at{};  ///< the time within its latest failed run
    std::map<double, Evidence> reached{};
    /// A window from a frame is the same run in every phase, and need pass only once.
    std::set<std::tuple<double, double, double>> passed_windows{};
  };
  struct Plan {
    std::vector<TrialRun> runs;
    Evidence evidence = Evidence::Predicted;
    bool is_unconfirmable = false;
    Phase phase = Phase::AsGiven;
  };

  [[nodiscard]] double whole_seconds(std::size_t ground, double dt) const;
  [[nodiscard]] bool is_beyond_theory(std::size_t ground, double dt) const;
  [[nodiscard]] Plan plan(std::size_t ground, double dt, bool is_thorough = false) const;
  std::optional<Setback> carry_out(const std::vector<std::pair<std::size_t, Plan>>& plans);

  const ProvingGrounds& grounds_;
  const Scheme& scheme_;
  std::optional<double> suspect_;

  std::vector<Standing> standings_;
  std::vector<std::size_t> order_;  ///< the last to fail comes first, as it is likeliest to spare the others
  std::size_t runs_ = 0;
};

}  // namespace dtcrit
