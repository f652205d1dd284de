#include "analysis/accuracy/reference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/theory/prediction.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

constexpr std::array scalars{std::pair{Metric::Velocity, &Measures::velocity},
                             std::pair{Metric::ActivationTime, &Measures::activation_time},
                             std::pair{Metric::Apd, &Measures::duration}};

/// The norms are taken while the front is at this share of the tissue, clear of the sealed end.
constexpr double front_position = 0.9;
/// A poor scheme's wave may take this many times as long to cross as the true one.
constexpr double slow_crossing = 1.5;
/// The reference starts at this share of its predicted limit, as it has no confirming runs.
constexpr double stability_share = 0.8;

/// fine + weight (fine - coarse)
Measures extrapolated(const Measures& coarse, Measures fine, double weight) {
  for (std::size_t node = 0; node < fine.potential.size(); ++node)
    fine.potential[node] += weight * (fine.potential[node] - coarse.potential[node]);
  for (const auto& [metric, member] : scalars) {
    if (fine.*member && coarse.*member) *(fine.*member) += weight * (*(fine.*member) - *(coarse.*member));
  }
  return fine;
}

double telling_end_time(const Study& study) {
  const std::size_t potential = study.model().potential;
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  const Threshold threshold = *study.threshold;
  const double activation = site.activation(potential, threshold).value_or(study.end_time);
  const double repolarisation =
      site.activation(potential, {threshold.level, -threshold.polarity}, activation).value_or(study.end_time);
  const Metric metric = study.settings.metric;
  if (study.domain.tissue == Tissue::Cell) return metric == Metric::Apd ? 2 * repolarisation + 50 : repolarisation;
  const double crossing = study.domain.length / study.trajectory.velocity;
  if (metric == Metric::L2 || metric == Metric::H1)
    return activation + (front_position * study.domain.length - site.position) / study.trajectory.velocity;
  const double along = study.domain.diffusivity.along;
  const double across = study.domain.diffusivity.across;
  return study.stimulus.start + study.stimulus.duration +
         slow_crossing * crossing * std::sqrt(std::max(along / across, across / along)) +
         (metric == Metric::Apd ? 2 * repolarisation + 50 : 0);
}

}  // namespace

Errors errors_between(const Space& space, const Measures& a, const Measures& b) {
  Errors errors;
  if (!a.potential.empty() && !b.potential.empty()) {
    std::vector<double> difference(a.potential.size());
    std::transform(a.potential.begin(), a.potential.end(), b.potential.begin(), difference.begin(), std::minus());
    errors[Metric::L2] = space.l2_norm(difference);
    if (space.dimension() > 0) errors[Metric::H1] = space.h1_seminorm(difference);
  }
  for (const auto& [metric, member] : scalars) {
    if (a.*member && b.*member) errors[metric] = std::abs(*(a.*member) - *(b.*member));
  }
  return errors;
}

Reference::Reference(const Study& study, double dt) : study_(&study) {
  const double safe = predict(study, std::array{strang_rk4()}).schemes[0].safe.dt;
  const double first = study.end_time / std::ceil(study.end_time / std::min(dt, stability_share * safe));
  dt_ = first / 4;
  // The finest run takes as long as the other two together.
  parallel_jobs(3, study.concurrent_runs(),
                [&](std::size_t k) { levels_[2 - k] = run(std::ldexp(dt_, static_cast<int>(k))); });
  extrapolate();
}

Measures Reference::run(double dt) const {
  Run result = simulate(*study_, strang_rk4(), dt, {.trace_failure = false});
  if (result.verdict == Verdict::Diverged)
    throw SolverError(
        fmt::format("{}: the reference solution diverged at a step of {:g} ms", study_->model().file, dt));
  return std::move(result.measures);
}

void Reference::refine() {
  dt_ /= 2;
  levels_ = {std::move(levels_[1]), std::move(levels_[2]), run(dt_)};
  extrapolate();
}

void Reference::refine_until(Metric metric, double bound, double seconds) {
  for (int round = 0;
       round < 8 && uncertainty_[metric] > bound && forecast_seconds(*study_, strang_rk4(), dt_ / 2) < seconds; ++round)
    refine();
}

void Reference::extrapolate() {
  const Space& space = study_->space();
  const Errors coarse = errors_between(space, levels_[0], levels_[1]);
  const Errors fine = errors_between(space, levels_[1], levels_[2]);
  const double round_off = 1e-12 * space.l2_norm(levels_[2].potential);
  // At second order, halving the step divides the difference by four.
  constexpr double ratio_slack = 0.5;
  smooth_ = std::abs(*coarse[Metric::L2] - 4 * *fine[Metric::L2]) <= ratio_slack * *fine[Metric::L2] + round_off;
  if (smooth_) {
    const Measures first = extrapolated(levels_[0], levels_[1], 1.0 / 3);
    const Measures second = extrapolated(levels_[1], levels_[2], 1.0 / 3);
    best_ = extrapolated(first, second, 1.0 / 15);
    // A third of the difference allows for a remainder that falls no faster than the error itself did.
    uncertainty_ = errors_between(space, extrapolated(first, second, 1.0 / 3), second);
    return;
  }
  best_ = levels_[2];
  for (std::size_t k = 0; k < fine.values.size(); ++k) {
    uncertainty_.values[k] =
        fine.values[k] ? std::optional(std::max(*fine.values[k], coarse.values[k].value_or(0) / 4)) : std::nullopt;
  }
}

Errors Reference::sizes() const {
  return errors_between(study_->space(), best_, {std::vector<double>(best_.potential.size()), 0, 0, 0});
}

Study prepare_accuracy_study(const ModelSource& source, const Settings& settings) {
  Study study = prepare_study(source, settings, Purpose::Accuracy);

  if (!study.settings.end_time && study.has_wave())
    study.end_time =
        std::clamp(rounded_down(telling_end_time(study), 2),
                   std::min(study.end_time, study.stimulus.start + study.stimulus.duration), study.end_time);
  return study;
}

}  // namespace dtcrit
