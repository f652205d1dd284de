#pragma once

#include <cmath>

#include "analysis/search/trial.hpp"
#include "analysis/theory/limit.hpp"

namespace dtcrit {

/// The release that last changed how dt_safe is found. Suites and sweeps store it beside their figures.
inline constexpr std::string_view search_method = "1.2";

/// What a safe step rests on, from weakest to strongest.
enum class Evidence {
  Predicted,  ///< the theory alone
  Window,     ///< runs from the reference solution across its hardest moments
  Run,        ///< whole runs
};

inline std::string_view name_of(Evidence evidence) {
  return evidence == Evidence::Run ? "run" : evidence == Evidence::Window ? "window" : "predicted";
}

/// Signed errors of a run against the reference solution on the same grid, as fractions: -0.13 is 13% too small.
/// Each is empty where it does not apply, or could not be measured.
struct WaveErrors {
  std::optional<double> velocity{};
  std::optional<double> apd{};
  std::optional<double> upstroke{};  ///< for one cell: of the time from the stimulus to the upstroke
  std::optional<double> period{};    ///< for a cell that fires by itself

  /// The one that is largest in size, with its sign.
  [[nodiscard]] std::optional<double> worst() const {
    std::optional<double> found;
    for (const std::optional<double>& error : {velocity, apd, upstroke, period}) {
      if (error && (!found || std::abs(*error) > std::abs(*found))) found = error;
    }
    return found;
  }
  /// Each error from the one in which it is larger.
  [[nodiscard]] WaveErrors worse_of(const WaveErrors& other) const {
    const auto larger = [](auto one, auto another) { return WaveErrors{one, another}.worst(); };
    return {larger(velocity, other.velocity), larger(apd, other.apd), larger(upstroke, other.upstroke),
            larger(period, other.period)};
  }
};

/// No step above `dt` times `factor` is called safe.
struct StepBound {
  std::string name;
  std::string scenario;
  double dt = 0;
  double factor = 1;
};

struct NamedTrial {
  std::string scenario;
  search::Entry entry;
};

using NamedTrials = std::shared_ptr<const std::vector<NamedTrial>>;

/// No step of a scheme passed. It keeps the trials that show so.
class NoSafeStep : public SolverError {
 public:
  NoSafeStep(const std::string& cause, const std::string& scheme, NamedTrials trials)
      : SolverError(cause), scheme_(std::make_shared<std::string>(scheme)), trials_(std::move(trials)) {}

  [[nodiscard]] const std::string& scheme() const { return *scheme_; }
  [[nodiscard]] const NamedTrials& trials() const { return trials_; }

 private:
  std::shared_ptr<const std::string> scheme_;
  NamedTrials trials_;
};

struct OpenQuestion {
  std::string what;
  std::string settled_by;  ///< the options that answer it

  bool operator==(const OpenQuestion&) const = default;
};

/// The safe step in one way that the uncertain facts could be.
struct ReadingStep {
  std::string name;
  double dt_safe = 0;                     ///< 0 if it has none
  std::vector<OpenQuestion> questions{};  ///< on which it departs from the likeliest reading
};

/// The step to use, what limits it, and why it can be trusted.
struct SafeStep : Limit {
  SafeStep(const Limit& limit = {}) : Limit(limit) {}

  /// From the reference trajectory alone. Empty if one of the rules could not be evaluated.
  std::optional<Limit> predicted;
  Evidence evidence = Evidence::Predicted;  ///< in the scenario that binds
  std::string situation;                    ///< the name of that scenario
  Tissue tissue = Tissue::Cable;            ///< of that scenario, in which `place` lies
  std::string limited_by;                   ///< as the function of that name gives it, in that scenario's model
  std::vector<std::pair<std::string, Evidence>> situations;

  /// The largest step that passed in every scenario, with none seen to fail below it.
  std::optional<double> survived;
  std::optional<double> failed;  ///< the smallest step seen to fail
  bool is_erratic = false;       ///< the limit is non-monotone: some steps failed well below others that passed
  std::size_t runs = 0;

  WaveErrors errors;               ///< at this step
  std::optional<double> accurate;  ///< the largest safe step whose errors are within the tolerance

  std::vector<StepBound> bounds;  ///< `dt` is the least of them, rounded down to four digits
  NamedTrials trials;             ///< null without runs
  /// The likeliest first. `dt` holds in all of them. Empty if there is only one.
  std::vector<ReadingStep> readings;
  /// What was left out or replaced. While there is any, `dt` is not known to be safe.
  std::vector<OpenQuestion> open_questions;
  WaveErrors asked_errors;  ///< at the step that check_step() was given
};

}  // namespace dtcrit
