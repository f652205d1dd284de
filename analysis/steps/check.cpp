#include "analysis/steps/check.hpp"

#include "analysis/spectra/regions.hpp"
#include "lib/scheme/catalogue.hpp"

namespace dtcrit {
namespace {

/// The nearest scheme that treats the limiting part differently.
std::optional<Scheme> remedy(const Model& model, const Scheme& scheme, const Limit& limit) {
  if (limit.cause == Limit::Cause::RateFlip) return rush_larsen_cnab(true);
  if (limit.cause == Limit::Cause::Diffusion)
    return scheme.exponential == Exponential::None ? forward_backward_euler() : rush_larsen_fbe();
  if (limit.cause != Limit::Cause::Mode || scheme.exponential == Exponential::All) return std::nullopt;
  const bool is_gate = model.states[limit.place.state].role == Role::Gate && scheme.exponential == Exponential::None;
  if (scheme.with_options)
    return godunov(is_gate ? Exponential::Gates : Exponential::All,
                   scheme.name.ends_with("cn") ? ImplicitDiffusion::CrankNicolson : ImplicitDiffusion::BackwardEuler,
                   scheme.splitting);
  if (!is_gate) return scheme.order > 1 ? generalised_rush_larsen_2() : generalised_rush_larsen_1();
  return scheme.explicit_diffusion ? rush_larsen_fe() : scheme.order > 1 ? rush_larsen_cnab(false) : rush_larsen_fbe();
}

/// On a cable the spacing is confirmed by analysing it. On a mesh it is an estimate.
std::optional<double> coarser_spacing(const Study& study, const Scheme& scheme, const StepCheck& check) {
  // The potential's mode decays at about damping + conductance, and the damping goes as 1 / dx^2.
  const double room = 0.97 * real_axis_limit(scheme).value_or(2) / check.dt - 1.2 * check.analysis.largest_conductance;
  if (room <= 0) return std::nullopt;
  Settings settings = study.settings;
  settings.dx = study.space().spacing() * std::sqrt(check.analysis.fastest_mode.damping / room);
  for (int attempt = 0; attempt < 3 && 2 * *settings.dx < study.domain.length; ++attempt) {
    settings.dx = rounded_down(1.02 * *settings.dx, 3);
    if (study.domain.tissue == Tissue::Mesh) return settings.dx;
    const Study coarser = prepare_study(study.cell, settings, make_domain(settings));
    if (coarser.has_wave() != study.has_wave()) break;
    if (analyze(coarser, {&scheme, 1}).schemes[0].safe.dt >= check.dt) return settings.dx;
    *settings.dx *= 1.05;
  }
  return std::nullopt;
}

}  // namespace

StepCheck check_step(const Study& study, const Scheme& scheme, double dt) {
  StepCheck check{analyze(study, {&scheme, 1}), dt};
  const Limit& limit = check.analysis.schemes[0].safe;
  check.is_safe = dt <= limit.dt;
  check.margin = limit.dt / dt;
  if (check.is_safe) return check;

  if (const auto other = remedy(study.model(), scheme, limit)) {
    if (const double safe = analyze(study, {&*other, 1}).schemes[0].safe.dt; safe > 1.05 * limit.dt)
      check.alternative = {other->name, safe};
  }
  // Coarsening cannot gain more than implicit diffusion does.
  if (limit.cause == Limit::Cause::Diffusion && check.alternative && check.alternative->dt_safe >= dt)
    check.coarser_dx = coarser_spacing(study, scheme, check);
  if (scheme.with_options && limit.cause == Limit::Cause::Mode) {
    const SplittingOptions more{
        static_cast<std::size_t>(std::ceil(static_cast<double>(scheme.splitting.substeps) * 1.02 / check.margin)),
        scheme.splitting.gates_first};
    if (more.substeps <= 200 && analyze(study, std::array{scheme.with_options(more)}).schemes[0].safe.dt >= dt)
      check.substeps = more.substeps;
  }
  return check;
}

}  // namespace dtcrit
