#include "analysis/steps/critical_steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/spectra/regions.hpp"
#include "analysis/steps/excess_growth.hpp"
#include "analysis/steps/exchange.hpp"
#include "analysis/steps/large_changes.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

/// A run strays from the true trajectory, and meets slightly different eigenvalues.
constexpr double safety_margin = 0.975;

MatrixKind kind_for(const Scheme& scheme, double damping) {
  return {scheme.exponential, scheme.explicit_diffusion ? damping : 0};
}

/// The paper's constant. The test equation has only a potential, which gates-first substeps leave frozen;
/// the other states, whose eigenvalues the constant is for, do take those substeps.
std::optional<double> cell_step_limit(const Scheme& scheme) {
  return real_axis_limit(scheme.splitting.gates_first ? scheme.with_options({scheme.splitting.substeps, false})
                                                      : scheme);
}

std::optional<Limit> theoretical_limit(const Study& study, const Scheme& scheme, const Spectra& spectra,
                                       double damping) {
  const MatrixKind kind = kind_for(scheme, damping);
  const Extreme& extreme = spectra.extreme(kind);
  const auto reach = cell_step_limit(scheme);
  if (!reach || extreme.value > -1e-12) return std::nullopt;
  const bool by_diffusion = extreme.place.state == study.model().potential && kind.damping > -extreme.value / 2;
  return Limit{*reach / -extreme.value, by_diffusion ? Limit::Cause::Diffusion : Limit::Cause::Mode, extreme.place};
}

Limit safe_limit(const Study& study, const Scheme& scheme, const std::optional<Limit>& theory,
                 std::span<const std::size_t> sites, const ExcessGrowth& growth, const LargeChanges& changes) {
  Limit safe{study.end_time / 10, Limit::Cause::EndTime};
  // A brief peak of stiffness gets no credit for being brief: its height is what a run gets least right.
  if (const double share = safety_margin * calm_share(scheme); theory && share * theory->dt < safe.dt)
    safe = {share * theory->dt, theory->cause, theory->place};
  safe = changes.limit(scheme, safe);
  if (scheme.exponential == Exponential::All) {
    const auto substeps = static_cast<double>(scheme.splitting.substeps);
    if (const Limit exchange = exchange_limit(study, sites, safe.dt / substeps); exchange.dt < safe.dt / substeps)
      safe = {substeps * exchange.dt, exchange.cause, exchange.place};
  }
  if (const auto linear = growth.limit(scheme, safe.dt / safety_margin)) {
    safe = *linear;
    safe.dt *= safety_margin;
  }
  safe.dt = rounded_down(safe.dt, 4);
  return safe;
}

/// Implicit diffusion needs no more than to know that the mesh has fast modes.
double damping_to_scan(const Study& study, const FastestMode& known) {
  if (study.domain.tissue != Tissue::Mesh || known.damping > 0) return known.damping;
  const double width = study.domain.front_width() / study.space().spacing();
  return 12 * static_cast<double>(study.space().dimension()) * width * width;
}

}  // namespace

double rounded_down(double value, int digits) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - digits + 1);
  return parse_number(fmt::format("{:.{}g}", std::floor(value / unit * (1 + 1e-12)) * unit, digits)).value_or(value);
}

Analysis analyze(const Study& study, std::span<const Scheme> schemes) {
  Analysis analysis;
  analysis.warnings = study.warnings;
  const bool any_explicit =
      std::any_of(schemes.begin(), schemes.end(), [](const Scheme& scheme) { return scheme.explicit_diffusion; });
  if (study.domain.tissue != Tissue::Mesh || any_explicit)
    analysis.fastest_mode = study.space().fastest_mode(study.threads());
  const double damping = analysis.fastest_mode.damping;

  std::vector<MatrixKind> kinds{{Exponential::None}, {Exponential::Gates}};
  const auto require = [&](const MatrixKind& kind) {
    if (std::find(kinds.begin(), kinds.end(), kind) == kinds.end()) kinds.push_back(kind);
  };
  require({Exponential::None, damping});
  for (const Scheme& scheme : schemes) require(kind_for(scheme, damping));
  const Spectra spectra(study, kinds);
  analysis.lambda_min = spectra.extreme(kinds[0]);
  analysis.lambda_min_rl = spectra.extreme(kinds[1]);
  analysis.largest_conductance = spectra.largest_conductance().value;
  analysis.plotted_site = study.trajectory.key_sites[0];
  if (damping > 0) analysis.lambda_min_diffusion = spectra.extreme({Exponential::None, damping});
  if (const double stiffness = -analysis.lambda_min.value; study.domain.tissue == Tissue::Cable && stiffness > 0) {
    // The potential's own mode, near -(damping + conductance), overtakes the cell's stiffest.
    analysis.crossover_dx = study.space().spacing() *
                            std::sqrt(damping / std::max(stiffness - analysis.largest_conductance, stiffness / 2));
  }
  if (schemes.empty()) return analysis;

  std::set<std::size_t> chosen(study.trajectory.key_sites.begin(), study.trajectory.key_sites.end());
  chosen.insert({analysis.lambda_min.site, analysis.lambda_min_rl.site});
  const std::vector<std::size_t> sites(chosen.begin(), chosen.end());
  const ExcessGrowth growth(study, spectra, sites, damping_to_scan(study, analysis.fastest_mode));
  const LargeChanges changes(study, spectra, sites, damping);
  analysis.schemes.resize(schemes.size());
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t k) {
    const auto theory = theoretical_limit(study, schemes[k], spectra, damping);
    analysis.schemes[k] = {schemes[k].name, theory, safe_limit(study, schemes[k], theory, sites, growth, changes),
                           std::nullopt};
  });
  const auto depleted = std::find_if(analysis.schemes.begin(), analysis.schemes.end(), [](const SchemeSteps& steps) {
    return steps.safe.cause == Limit::Cause::Depletion;
  });
  if (depleted != analysis.schemes.end())
    analysis.warnings.push_back(fmt::format(
        "{} almost empties, and whether a run takes it past zero varies erratically with the step; where it "
        "limits dt_safe, confirm your step with a run",
        limited_by(depleted->safe, study.model())));
  return analysis;
}

void observe(const Study& study, std::span<const Scheme> schemes, Analysis& analysis,
             const BisectionProgress& progress) {
  parallel_jobs(schemes.size(), study.concurrent_runs(), [&](std::size_t k) {
    BisectionOptions options{analysis.schemes[k].safe.dt};
    if (progress) options.progress = [&](const Bracket& bracket) { progress(schemes[k].name, bracket); };
    analysis.schemes[k].observed = bisect(study, schemes[k], options);
  });
}

}  // namespace dtcrit
