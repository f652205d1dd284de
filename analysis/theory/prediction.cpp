#include "analysis/theory/prediction.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "analysis/spectra/regions.hpp"
#include "analysis/theory/conservation.hpp"
#include "analysis/theory/excess_growth.hpp"
#include "analysis/theory/exchange.hpp"
#include "analysis/theory/large_changes.hpp"
#include "analysis/theory/theory.hpp"
#include "lib/space/slivers.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

/// A run strays from the true trajectory, and meets slightly different eigenvalues.
constexpr double linear_margin = 0.975;

struct Facts {
  const Study& study;
  const Scheme& scheme;
  const std::optional<Limit>& theory;
  std::span<const std::size_t> sites;
  const ExcessGrowth& growth;
  const LargeChanges& changes;
};

/// Takes the limit so far, and returns it or a lower one. Throws SolverError if it cannot be evaluated.
struct Rule {
  std::string_view name;
  Limit (*lower)(const Facts&, Limit);
};

/// A brief peak of stiffness gets no credit for being brief: its height is what a run gets least right.
Limit below_theory(const Facts& facts, Limit limit) {
  if (!facts.theory) return limit;
  const double dt = linear_margin * calm_share(facts.scheme) * facts.theory->dt;
  return dt < limit.dt ? Limit{dt, facts.theory->cause, facts.theory->place} : limit;
}

Limit conserving_exchanges(const Facts& facts, Limit limit) {
  if (facts.scheme.exponential != Exponential::All || facts.scheme.solves_cells_accurately) return limit;
  const auto substeps = static_cast<double>(facts.scheme.splitting.substeps);
  const Limit exchange = exchange_limit(facts.study, facts.sites, limit.dt / substeps,
                                        methods_of(facts.scheme, facts.study.model()).of_state);
  return exchange.dt < limit.dt / substeps ? Limit{substeps * exchange.dt, exchange.cause, exchange.place} : limit;
}

Limit without_excess_growth(const Facts& facts, Limit limit) {
  const auto linear = facts.growth.limit(facts.scheme, limit.dt / linear_margin);
  return linear ? Limit{linear_margin * linear->dt, linear->cause, linear->place} : limit;
}

template <Limit (LargeChanges::*rule)(const Scheme&, Limit) const>
Limit large_change(const Facts& facts, Limit limit) {
  return (facts.changes.*rule)(facts.scheme, limit);
}

/// Each rule's reason is where it is declared. The cheap ones come first, as they shorten the others' searches.
constexpr auto rules = std::to_array<Rule>({
    {"linear theory", below_theory},
    {"stimulus", large_change<&LargeChanges::sampling_the_stimulus>},
    {"upstroke", large_change<&LargeChanges::bearing_the_upstroke>},
    {"depletion", large_change<&LargeChanges::sparing_pools>},
    {"jump", large_change<&LargeChanges::bearing_jumps>},
    {"lag", large_change<&LargeChanges::bearing_lags>},
    {"extrapolated rate", large_change<&LargeChanges::bearing_extrapolation>},
    {"exchange", conserving_exchanges},
    {"excess growth", without_excess_growth},
});

SafeStep apply_rules(const Facts& facts, std::string& doubt) {
  Limit limit{facts.study.end_time / 10, Limit::Cause::EndTime};
  for (const Rule& rule : rules) {
    try {
      limit = rule.lower(facts, limit);
    } catch (const SolverError& error) {
      doubt = fmt::format("{} has no predicted step, as the {} rule cannot be evaluated: {}", facts.scheme.name,
                          rule.name, error.what());
    }
  }
  limit.dt = rounded_down(limit.dt, 4);
  SafeStep step(limit);
  step.tissue = facts.study.domain.tissue;
  step.limited_by = limited_by(limit, facts.study.model());
  if (doubt.empty()) step.predicted = limit;
  return step;
}

/// Implicit diffusion needs no more than to know that the mesh has fast modes.
double damping_to_scan(const Study& study, const FastestMode& known) {
  if (study.domain.tissue != Tissue::Mesh || known.damping > 0) return known.damping;
  const double width = study.domain.front_width() / study.space().spacing();
  return 12 * static_cast<double>(study.space().dimension()) * width * width;
}

void warn_of_slivers(const Study& study, Analysis& analysis) {
  const auto* elements = dynamic_cast<const FiniteElements*>(&study.space());
  if (elements == nullptr || elements->mesh().is_regular || analysis.fastest_mode.damping == 0) return;
  auto slivers = find_slivers(*elements, study.domain.mass, study.threads());
  if (!slivers) return;
  const std::size_t count = slivers->numbers.size();
  slivers->numbers.resize(std::min<std::size_t>(count, 10));
  analysis.warnings.push_back(fmt::format(
      "{} degenerate element(s) set the limit of explicit diffusion, the worst being {}. Forward Euler's diffusion "
      "is stable below {:.3g} ms with them, and below {:.3g} ms without; mend the mesh, or use implicit diffusion",
      count, fmt::join(slivers->numbers, ", "), 2 / analysis.fastest_mode.damping, 2 / slivers->damping_without));
}

void require_usable(const Scheme& scheme) {
  require_complete(scheme);
  if (!scheme.definition.empty() && real_axis_limit(scheme) == 0)
    throw SolverError(
        fmt::format("no step is safe: {} amplifies every decaying mode, however small its step", scheme.name));
}

}  // namespace

Analysis predict(const Study& study, std::span<const Scheme> schemes) {
  require_prepared(study);
  for (const Scheme& scheme : schemes) require_usable(scheme);
  Analysis analysis;
  analysis.warnings = study.warnings;
  analysis.fastest_mode = fastest_mode_for(study, schemes);
  warn_of_slivers(study, analysis);
  std::ranges::move(doubts_of_methods(study, schemes), std::back_inserter(analysis.warnings));
  const double damping = analysis.fastest_mode.damping;

  std::vector<MatrixKind> kinds{{Exponential::None}, {Exponential::Gates}};
  if (damping > 0) kinds.push_back({Exponential::None, damping});
  const Spectra spectra(study, with_kinds_for(schemes, damping, kinds));
  analysis.lambda_min = spectra.extreme(kinds[0]);
  analysis.lambda_min_rl = spectra.extreme(kinds[1]);
  analysis.largest_conductance = spectra.largest_conductance().value;
  analysis.plotted_site = analysis.lambda_min.site;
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

  std::vector<std::string> doubts(schemes.size());
  parallel_jobs(schemes.size(), study.threads(), [&](std::size_t k) {
    const auto theory = theoretical_limit(study, schemes[k], spectra, damping);
    analysis.schemes[k] = {schemes[k].name, theory,
                           apply_rules({study, schemes[k], theory, sites, growth, changes}, doubts[k]), std::nullopt};
  });
  std::erase(doubts, "");
  analysis.warnings.insert(analysis.warnings.end(), doubts.begin(), doubts.end());
  return analysis;
}

}  // namespace dtcrit
