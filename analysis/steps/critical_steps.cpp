#include "analysis/steps/critical_steps.hpp"

#include <algorithm>

#include "analysis/steps/setup_steps.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

Analysis analyze(const Study& study, std::span<const Scheme> schemes, const AnalysisWatcher& watcher) {
  require_prepared(study);
  return analyze(as_setup(std::make_shared<const Study>(study)), schemes, std::nullopt, watcher).overall;
}

BisectionOptions bisection_from(const Study& study, const SafeStep& safe) {
  if (!safe.readings.empty() && safe.readings[0].dt_safe > safe.dt) return {.start = safe.readings[0].dt_safe};
  const bool binds_itself = !safe.situations.empty() && safe.situation == safe.situations[0].first;
  return {.start = safe.dt,
          .suspect = safe.failed,
          .is_suspect_close = binds_itself && study.settings.criterion == Criterion::Intact};
}

void observe(const Study& study, std::span<const Scheme> schemes, Analysis& analysis,
             const BisectionProgress& progress) {
  require_analysis_of(schemes, analysis);
  parallel_jobs(schemes.size(), study.concurrent_runs(), [&](std::size_t k) {
    BisectionOptions options = bisection_from(study, analysis.schemes[k].safe);
    if (progress) options.progress = [&](const Bracket& bracket) { progress(schemes[k].name, bracket); };
    analysis.schemes[k].observed = bisect(study, schemes[k], options);
  });
}

void require_analysis_of(std::span<const Scheme> schemes, const Analysis& analysis) {
  if (!std::ranges::equal(schemes, analysis.schemes, {}, &Scheme::name, &SchemeSteps::scheme))
    throw InputError("the analysis is not of these schemes; pass what analyze() gave for them");
}

}  // namespace dtcrit
