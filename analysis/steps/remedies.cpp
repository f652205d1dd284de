#include "analysis/steps/remedies.hpp"

#include <set>

#include "analysis/search/policy.hpp"
#include "analysis/spectra/regions.hpp"
#include "analysis/theory/conservation.hpp"
#include "lib/scheme/catalogue.hpp"

namespace dtcrit {

namespace {

/// Advice aims this far past the estimated need, so that the run that checks it passes.
constexpr double to_spare = 1.02;

bool is_stiffness(const Limit& limit) {
  using Cause = Limit::Cause;
  return limit.cause == Cause::Mode || limit.cause == Cause::Overshoot || limit.cause == Cause::Oscillation;
}

/// Keeps the user's own methods and clamps, where the scheme can take them.
Scheme with_methods_of(const Scheme& own, Scheme other) {
  other.methods.clamps = own.methods.clamps;
  if (other.takes_methods) other.methods.groups = own.methods.groups;
  return other;
}

/// The states that one state's stiffness is shared with: those of the conserved sums that hold it.
std::vector<std::size_t> partners_of(const Study& study, std::size_t state) {
  std::set<std::size_t> partners{state};
  for (std::size_t known = 0; known != partners.size();) {
    known = partners.size();
    for (const Invariant& invariant : study.invariants) {
      if (std::ranges::any_of(invariant.states, [&](std::size_t own) { return partners.contains(own); }))
        partners.insert(invariant.states.begin(), invariant.states.end());
    }
  }
  return {partners.begin(), partners.end()};
}

/// Backward Euler for the limiting state with its partners, and for each conserved sum that the scheme breaks.
std::optional<Scheme> with_implicit_groups(const Study& study, const Scheme& scheme, std::size_t state) {
  Scheme other = scheme.takes_methods ? scheme : with_methods_of(scheme, rush_larsen_fbe());
  const Model& model = study.model();
  for (std::set<std::size_t> taken; state != model.potential && taken.insert(state).second;) {
    MethodChoice::Group group{{}, Method::BackwardEuler};
    for (const std::size_t partner : partners_of(study, state)) group.states.push_back(model.states[partner].name);
    for (MethodChoice::Group& earlier : other.methods.groups) {
      std::erase_if(earlier.states, [&](const std::string& name) {
        return name != MethodChoice::all &&
               std::ranges::count(group.states, model.states[model.find_state(name)].name) > 0;
      });
    }
    std::erase_if(other.methods.groups, [](const MethodChoice::Group& earlier) { return earlier.states.empty(); });
    other.methods.groups.push_back(std::move(group));
    const Invariant* broken = broken_invariant(study, other);
    if (broken == nullptr) return other;
    state = broken->states[0];
  }
  return std::nullopt;
}

/// The nearest scheme that treats the limiting part differently.
std::optional<Scheme> nearest_scheme(const Model& model, const Scheme& scheme, const Limit& limit) {
  using Cause = Limit::Cause;
  if (limit.cause == Cause::RateFlip) return scheme.guards_rates ? std::nullopt : std::optional(rush_larsen_cnab(true));
  if (limit.cause == Cause::Diffusion)
    return scheme.exponential == Exponential::None ? forward_backward_euler() : rush_larsen_fbe();
  if (!is_stiffness(limit) || scheme.exponential == Exponential::All) return std::nullopt;
  const bool is_gate = model.states[limit.place.state].role == Role::Gate && scheme.exponential == Exponential::None;
  if (scheme.with_options) {
    SplittingOptions splitting = scheme.splitting;
    splitting.adaptive.reset();
    return godunov(is_gate ? Exponential::Gates : Exponential::All, scheme.implicit_diffusion, splitting);
  }
  if (!is_gate) return scheme.order > 1 ? generalised_rush_larsen_2() : generalised_rush_larsen_1();
  return scheme.explicit_diffusion ? rush_larsen_fe() : scheme.order > 1 ? rush_larsen_cnab(false) : rush_larsen_fbe();
}

/// Never one that breaks a conserved sum.
std::optional<Scheme> other_scheme(const Study& study, const Scheme& scheme, const Limit& limit) {
  if (limit.place.state >= study.cell.size()) return std::nullopt;
  if (const auto nearest = nearest_scheme(study.model(), scheme, limit)) {
    const Scheme other = with_methods_of(scheme, *nearest);
    if (broken_invariant(study, other) == nullptr) return other;
  }
  const bool is_of_the_cell = is_stiffness(limit) || limit.cause == Limit::Cause::Drift;
  return is_of_the_cell && !scheme.solves_cells_accurately ? with_implicit_groups(study, scheme, limit.place.state)
                                                           : std::nullopt;
}

/// On a cable the spacing is confirmed by analysing it. On a mesh that dtcrit makes, it is an estimate.
std::optional<double> coarser_spacing(const Study& study, const Scheme& scheme, const Analysis& analysis, double dt) {
  const bool is_mesh = study.domain.mesh() != nullptr;
  if (is_mesh && !is_generated_mesh(study.settings.mesh)) return std::nullopt;
  // The potential's mode decays at about damping + conductance, and the damping goes as 1 / dx^2.
  constexpr double conductance_allowance = 1.2;
  const double room = search::Policy().linear_factor * diffusion_limit(scheme).value_or(2) / dt -
                      conductance_allowance * analysis.largest_conductance;
  if (room <= 0) return std::nullopt;
  Settings settings = study.settings;
  settings.dx = study.space().spacing() * std::sqrt(analysis.fastest_mode.damping / room);
  for (int attempt = 0; attempt < 2 && 2 * *settings.dx < study.domain.length; ++attempt) {
    settings.dx = rounded_down(to_spare * *settings.dx, 3);
    if (is_mesh) return settings.dx;
    const Study coarser = prepare_study(study.cell, settings, make_domain(settings));
    if (coarser.has_wave() != study.has_wave()) break;
    if (analyze(coarser, {&scheme, 1}).schemes[0].safe.dt >= dt) return settings.dx;
    constexpr double second_try = 1.1;
    *settings.dx *= second_try;
  }
  return std::nullopt;
}

}  // namespace

Remedies find_remedies(const Study& study, const Scheme& scheme, const Analysis& analysis, double dt,
                       const SafeStepOf& safe_step_of) {
  constexpr double worthwhile = 1.05;  // a smaller gain is within the search's own factor
  constexpr std::size_t most_substeps = 200;
  const Limit& limit = analysis.schemes[0].safe;
  Remedies remedies;
  if (const auto other = other_scheme(study, scheme, limit)) {
    if (const double safe = safe_step_of(*other); safe > worthwhile * limit.dt)
      remedies.alternative = {other->name, safe, other->methods};
  }
  // Coarsening cannot gain more than implicit diffusion does.
  if (limit.cause == Limit::Cause::Diffusion && remedies.alternative && remedies.alternative->dt_safe >= dt)
    remedies.coarser_dx = coarser_spacing(study, scheme, analysis, dt);
  if (scheme.with_options && limit.cause == Limit::Cause::Mode && broken_invariant(study, scheme) == nullptr) {
    const double needed = std::ceil(static_cast<double>(scheme.splitting.substeps) * to_spare * dt / limit.dt);
    SplittingOptions more = scheme.splitting;
    more.substeps = static_cast<std::size_t>(std::min(needed, 1e6));
    if (more.substeps <= most_substeps && safe_step_of(with_splitting(scheme, more)) >= dt)
      remedies.substeps = more.substeps;
  }
  return remedies;
}

}  // namespace dtcrit
