#include "analysis/accuracy/convergence.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/theory/prediction.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

/// A reference this much more accurate than a run changes an order by less than 0.1.
constexpr double clear_of_reference = 16;
/// An order further than this from the scheme's own gets a warning; the nearest wrong whole order is 1 away.
constexpr double order_slack = 0.25;

void find_orders(SchemeConvergence& result, const Reference& reference, std::vector<std::string>& warnings) {
  std::vector<std::string> limited;
  std::vector<std::string> unexpected;
  for (const Metric metric : all_metrics) {
    if (!reference.uncertainty()[metric]) continue;
    const double floor =
        std::max(clear_of_reference * *reference.uncertainty()[metric], 1e-12 * reference.sizes()[metric].value_or(0));
    for (std::size_t fine = result.levels.size() - 1; fine > 0 && !result.order[metric]; --fine) {
      const auto& coarser = result.levels[fine - 1].errors[metric];
      const auto& finer = result.levels[fine].errors[metric];
      if (coarser > floor && finer > floor)
        result.order[metric] = std::log2(*coarser / *finer);
      else if (finer && finer <= floor && fine + 1 == result.levels.size())
        limited.emplace_back(name_of(metric));
    }
    if (result.order[metric] && std::abs(*result.order[metric] - result.expected_order) > order_slack)
      unexpected.emplace_back(name_of(metric));
  }
  for (const ConvergenceLevel& level : result.levels) {
    if (level.verdict != Verdict::Intact)
      warnings.push_back(fmt::format("{} is {} at dt = {:g} ms", result.scheme, name_of(level.verdict), level.dt));
  }
  if (!limited.empty()) {
    warnings.push_back(fmt::format(
        "{}: the reference's own error limits the finest steps in {}; orders come from coarser steps, or are left out",
        result.scheme, join(limited, ", ")));
  }
  if (!unexpected.empty()) {
    warnings.push_back(
        fmt::format("{}: the order in {} is not its usual {}; either the steps are not yet small enough, or a "
                    "discontinuity in the model or the stimulus limits it",
                    result.scheme, join(unexpected, ", "), result.expected_order));
  }
}

}  // namespace

std::vector<double> first_steps(const Study& study, std::span<const Scheme> schemes) {
  std::vector<double> steps(schemes.size(), study.settings.dt.value_or(0));
  if (study.settings.dt) return steps;
  const Analysis analysis = predict(study, schemes);
  const double resolving = study.stimulus.amplitude == 0 ? HUGE_VAL : study.stimulus.duration / 100;
  for (std::size_t k = 0; k < steps.size(); ++k)
    steps[k] = study.end_time / std::ceil(study.end_time / std::min(analysis.schemes[k].safe.dt / 2, resolving));
  return steps;
}

Convergence converge(const Study& study, std::span<const Scheme> schemes, std::span<const double> first) {
  if (schemes.empty() || first.size() != schemes.size())
    throw InputError("converge needs at least one scheme, and a first step for each");
  study.settings.read("dt halvings");
  const std::size_t levels = study.settings.halvings + 1;
  const auto step = [&](std::size_t scheme, std::size_t level) {
    return std::ldexp(first[scheme], -static_cast<int>(level));
  };
  const double finest =
      step(static_cast<std::size_t>(std::min_element(first.begin(), first.end()) - first.begin()), levels - 1);
  static_cast<void>(forecast_seconds(study, schemes[0], finest / 2));  // refuses an absurd step before anything is run
  Reference reference(study, 4 * finest);
  std::vector<Run> runs(schemes.size() * levels);
  parallel_jobs(runs.size(), study.concurrent_runs(), [&](std::size_t job) {
    runs[job] = simulate(study, schemes[job % schemes.size()],
                         step(job % schemes.size(), levels - 1 - job / schemes.size()), {.trace_failure = false});
  });
  // A model with jumps gains little from extrapolation, and needs a finer reference instead.
  double smallest = HUGE_VAL;
  for (const Run& run : runs) smallest = std::min(smallest, reference.errors_of(run)[Metric::L2].value_or(HUGE_VAL));
  if (!reference.is_smooth())
    reference.refine_until(Metric::L2, smallest / (2 * clear_of_reference),
                           std::max(20.0, 2 * forecast_seconds(study, strang_rk4(), finest / 2)));

  Convergence result{{}, reference.finest_dt(), reference.uncertainty(), {}};
  for (const Scheme& scheme : schemes) result.schemes.push_back({scheme.name, scheme.order, {}, {}});
  for (std::size_t job = runs.size(); job-- > 0;) {
    const Run& run = runs[job];
    result.schemes[job % schemes.size()].levels.push_back(
        {run.dt, run.verdict, run.verdict == Verdict::Diverged ? Errors{} : reference.errors_of(run), run.seconds});
  }

  if (!reference.is_smooth())
    result.warnings.emplace_back(
        "the reference does not converge smoothly, which points to a discontinuity in the model or the stimulus; that "
        "limits every scheme's order at small errors");
  if (!reference.measures().activation_time ||
      (!reference.measures().velocity && study.domain.tissue != Tissue::Cell)) {
    result.warnings.emplace_back(
        "the wave does not pass both probes by the end time, so some errors are missing; see --probes and --end-time");
  }
  for (SchemeConvergence& scheme : result.schemes) find_orders(scheme, reference, result.warnings);
  return result;
}

}  // namespace dtcrit
