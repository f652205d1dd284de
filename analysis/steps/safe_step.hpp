#pragma once

#include <cmath>

#include "analysis/steps/limit.hpp"

namespace dtcrit {

/// What a safe step rests on, from weakest to strongest.
enum class Evidence {
  Predicted,  ///< the theory alone
  Window,     ///< runs from the accurate solution across its hardest moments
  Run,        ///< whole runs
};

inline std::string_view name_of(Evidence evidence) {
  return evidence == Evidence::Run ? "run" : evidence == Evidence::Window ? "window" : "predicted";
}

/// Signed errors of a run against the accurate solution on the same grid, as fractions: -0.13 is 13% too small.
/// Each is empty where it does not apply, or could not be measured.
struct WaveErrors {
  std::optional<double> velocity{};
  std::optional<double> apd{};
  std::optional<double> upstroke{};  ///< for one cell: of the time from the stimulus to the upstroke

  /// The one that is largest in size, with its sign.
  [[nodiscard]] std::optional<double> worst() const {
    std::optional<double> found;
    for (const std::optional<double>& error : {velocity, apd, upstroke}) {
      if (error && (!found || std::abs(*error) > std::abs(*found))) found = error;
    }
    return found;
  }
};

/// The step to use, what limits it, and why it can be trusted.
struct SafeStep : Limit {
  SafeStep(const Limit& limit = {}) : Limit(limit) {}

  /// From the accurate trajectory alone. Empty if one of the rules could not be evaluated.
  std::optional<Limit> predicted;
  Evidence evidence = Evidence::Predicted;  ///< in the situation that binds
  std::string situation;                    ///< the one that binds
  Tissue tissue = Tissue::Cable;            ///< of that situation, in which `place` lies
  std::string limited_by;                   ///< as the function of that name gives it, in that situation's model
  std::vector<std::pair<std::string, Evidence>> situations;

  /// The largest step that passed in every situation, with none seen to fail below it.
  std::optional<double> survived;
  std::optional<double> failed;  ///< the smallest step seen to fail
  bool is_erratic = false;       ///< some steps failed well below others that passed
  std::size_t runs = 0;

  WaveErrors errors;               ///< at this step
  std::optional<double> accurate;  ///< the largest safe step whose errors are within the tolerance
};

}  // namespace dtcrit
