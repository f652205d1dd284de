#pragma once

#include "analysis/population/population.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "lib/support/memo.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

struct CaseSteps {
  double safe = 0;
  std::optional<double> theory;
  std::string limited_by;
  std::optional<double> observed;
  std::optional<double> failed;  ///< the step just above the observed one, if any failed
  /// The rest of what is known of the safe step.
  SafeStep details{};
};

struct CaseResult {
  std::size_t index = 0;
  std::string model;
  std::vector<double> values;
  std::string status;  ///< "ok", "no-wave" or "failed"
  std::string message;
  std::optional<double> lambda_min{};
  std::string stiffest_state{};
  std::vector<CaseSteps> steps{};     ///< one for each scheme, unless the case failed
  bool has_no_step = false;           ///< it failed because no step of a scheme works, although the model can be solved
  std::string method{search_method};  ///< by which its steps were found
};

/// Every model with every member of a population. Each model is compiled once, with the swept variables as inputs.
class Sweep {
 public:
  Sweep(std::vector<std::string> models, Population population, SchemeChoice choice, bool bisects);

  [[nodiscard]] std::size_t size() const { return models_.size() * population_.size(); }
  [[nodiscard]] const std::vector<std::string>& parameter_names() const { return population_.names(); }
  [[nodiscard]] const std::vector<Scheme>& schemes() const { return choice_.schemes; }
  [[nodiscard]] const Settings& settings() const { return choice_.settings; }
  [[nodiscard]] const Population& population() const { return population_; }
  [[nodiscard]] bool bisects() const { return bisects_; }

  /// With a single model, a fault in it or in the settings would fail every case; this throws it at once.
  void check_inputs() const;
  /// Changes with anything that changes a result: the contents of the models, their imports and the mesh, the cases,
  /// the schemes, and `settings_text`.
  [[nodiscard]] std::string fingerprint(const std::string& settings_text) const;
  /// What release 1.0 wrote for the same sweep. It knew nothing of imports, meshes or methods.
  [[nodiscard]] std::string format_1_fingerprint(const std::string& settings_text) const;
  /// A case that cannot be analysed is a result too. Threads may call this at once.
  [[nodiscard]] CaseResult run(std::size_t index) const;

 private:
  struct LoadedModel {
    std::shared_ptr<const ModelSource> source;
    Cell cell;
  };

  [[nodiscard]] std::shared_ptr<const LoadedModel> load(std::size_t model) const;
  [[nodiscard]] std::uint64_t hash_of_cases(const std::string& settings_text) const;
  [[nodiscard]] Study prepare(std::size_t model, std::span<const double> values) const;

  std::vector<std::string> models_;
  Population population_;
  SchemeChoice choice_;
  bool bisects_;
  mutable Memo<std::size_t, LoadedModel> cells_;
  mutable Memo<std::size_t, Domain> domains_;
};

/// What a whole sweep shows, gathered a case at a time.
struct SweepSummary {
  struct PerScheme {
    std::optional<CaseResult> tightest;  ///< the case with the smallest safe step
    /// Of bisected cases with a wave: safe over observed, with the case.
    std::vector<std::pair<double, std::string>> safe_ratios;
    std::vector<double> theory_ratios;
    std::optional<double> accurate;        ///< the smallest dt_accurate
    std::optional<double> velocity_error;  ///< the largest in size, each case at its own dt_safe
  };

  std::size_t cases = 0;
  std::size_t failed = 0;
  std::size_t without_step = 0;  ///< of the failed ones
  std::size_t without_wave = 0;
  std::size_t predicted = 0;         ///< cases whose steps no run confirmed
  std::size_t by_other_methods = 0;  ///< cases that an earlier release finished
  std::size_t with_warnings = 0;     ///< of the cases with a wave
  std::vector<CaseResult> first_problems;
  std::vector<PerScheme> schemes;

  /// `keep_ratios` is for a survey; without it, memory does not grow with the cases.
  void add(const CaseResult& result, bool keep_ratios);
  /// How many runs at a safe step were not stable.
  [[nodiscard]] std::size_t unsafe(std::size_t scheme) const;
};

/// Replaces each folder by the model files in it and below it, in order of name.
std::vector<std::string> expand_folders(const std::vector<std::string>& paths);

}  // namespace dtcrit
