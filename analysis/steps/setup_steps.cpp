#include "analysis/steps/setup_steps.hpp"

#include <algorithm>

#include "analysis/steps/junctions.hpp"

namespace dtcrit {

namespace {

/// A warning that every region gives is the set-up's. Any other is marked with its region.
std::vector<std::string> merged_warnings(const PreparedSetup& setup, const std::vector<Analysis>& regions) {
  std::vector<std::string> merged;
  for (std::size_t k = 0; k < regions.size(); ++k) {
    for (const std::string& warning : regions[k].warnings) {
      const bool is_shared = std::ranges::all_of(
          regions, [&](const Analysis& other) { return std::ranges::count(other.warnings, warning) > 0; });
      if (!is_shared || k == 0) merged.push_back(is_shared ? warning : setup.regions[k].name + ": " + warning);
    }
  }
  return merged;
}

std::size_t binding_region(const std::vector<Analysis>& regions, std::size_t scheme) {
  const auto found =
      std::ranges::min_element(regions, {}, [&](const Analysis& own) { return own.schemes[scheme].safe.dt; });
  return static_cast<std::size_t>(found - regions.begin());
}

SafeStep smallest_step(const PreparedSetup& setup, const SetupAnalysis& analysis, std::size_t scheme) {
  const std::size_t binding = binding_region(analysis.regions, scheme);
  SafeStep step = analysis.regions[binding].schemes[scheme].safe;
  step.situation = setup.regions[binding].name + (step.situation.empty() ? "" : ": " + step.situation);
  // The index of a state means nothing in another model; `limited_by` has its name.
  if (setup.regions[binding].model != setup.regions[analysis.shown].model) step.place.state = SIZE_MAX;
  step.situations.clear();
  for (std::size_t k = 0; k < analysis.regions.size(); ++k) {
    const SafeStep& own = analysis.regions[k].schemes[scheme].safe;
    for (const auto& [name, evidence] : own.situations)
      step.situations.emplace_back(setup.regions[k].name + ": " + name, evidence);
    if (step.accurate && own.accurate) step.accurate = std::min(*step.accurate, *own.accurate);
    if (step.predicted && own.predicted && own.predicted->dt < step.predicted->dt)
      step.predicted->dt = own.predicted->dt;
  }
  return step;
}

SetupAnalysis combine(const PreparedSetup& setup, std::span<const Scheme> schemes, std::vector<Analysis> regions,
                      std::optional<double> asked = std::nullopt) {
  SetupAnalysis analysis{std::move(regions)};
  if (!schemes.empty()) analysis.shown = binding_region(analysis.regions, 0);
  analysis.overall = analysis.regions[analysis.shown];
  if (analysis.regions.size() == 1) return analysis;
  analysis.overall.warnings = merged_warnings(setup, analysis.regions);
  const Settings& settings = setup.regions[0].study->settings;
  const std::vector<Situation> junctions =
      settings.predict_only ? std::vector<Situation>{} : junction_situations(setup);
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    SafeStep& step = analysis.overall.schemes[k].safe = smallest_step(setup, analysis, k);
    confirm_at_junctions(junctions, schemes[k], step, analysis.overall.warnings, asked);
  }
  return analysis;
}

void keep_larger(const std::optional<double>& error, std::optional<double>& largest) {
  if (error && (!largest || std::abs(*error) > std::abs(*largest))) largest = error;
}

}  // namespace

SetupAnalysis analyze(const PreparedSetup& setup, std::span<const Scheme> schemes) {
  std::vector<Analysis> regions;
  regions.reserve(setup.regions.size());
  for (const RegionStudy& region : setup.regions) regions.push_back(analyze(*region.study, schemes));
  return combine(setup, schemes, std::move(regions));
}

SetupCheck check_step(const PreparedSetup& setup, const Scheme& scheme, double dt) {
  std::vector<StepCheck> checks;
  std::vector<Analysis> regions;
  for (const RegionStudy& region : setup.regions) {
    checks.push_back(check_step(*region.study, scheme, dt));
    regions.push_back(checks.back().analysis);
  }
  SetupAnalysis steps = combine(setup, {&scheme, 1}, std::move(regions), dt);
  StepCheck check = checks[steps.shown];
  if (checks.size() == 1) return {std::move(steps), std::move(check)};

  check.analysis = steps.overall;
  check.margin = check.analysis.schemes[0].safe.dt / dt;
  check.is_safe = dt <= check.analysis.schemes[0].safe.dt;
  for (const StepCheck& own : checks) {
    keep_larger(own.errors.velocity, check.errors.velocity);
    keep_larger(own.errors.apd, check.errors.apd);
    keep_larger(own.errors.upstroke, check.errors.upstroke);
    if (own.spacing && (!check.spacing || std::abs(own.spacing->overall) > std::abs(check.spacing->overall)))
      check.spacing = own.spacing;
  }
  // These were tried in one region alone.
  check.alternative.reset();
  check.coarser_dx.reset();
  check.substeps.reset();
  check.largest_stimulus.reset();
  return {std::move(steps), std::move(check)};
}

}  // namespace dtcrit
