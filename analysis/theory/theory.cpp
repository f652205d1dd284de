#include "analysis/theory/theory.hpp"

#include <algorithm>

#include "analysis/spectra/regions.hpp"

namespace dtcrit {

namespace {

/// In a splitting, diffusion is stable or not by itself.
bool splits_explicit_diffusion(const Scheme& scheme) { return scheme.explicit_diffusion && scheme.with_options; }

}  // namespace

Scheme on_test_equation(const Scheme& scheme, const Model& model) {
  // The test equation has only a potential, which gates-first substeps leave frozen; the other states, whose
  // eigenvalues the region is for, do take those substeps.
  SplittingOptions splitting = scheme.splitting;
  splitting.gates_first = false;
  Scheme plain = scheme.splitting.gates_first ? scheme.with_options(splitting) : scheme;
  // The rows of states with methods of their own are weighted against forward Euler.
  if (!methods_of(scheme, model).is_by_rule) plain.methods = {{{{}, Method::ForwardEuler}}};
  return plain;
}

MatrixKind kind_for(const Scheme& scheme, double damping) {
  const bool adds_diffusion = scheme.explicit_diffusion && !splits_explicit_diffusion(scheme);
  return {scheme.exponential, adds_diffusion ? damping : 0, scheme.methods};
}

std::optional<Limit> theoretical_limit(const Study& study, const Scheme& scheme, const Spectra& spectra,
                                       double damping) {
  const MatrixKind kind = kind_for(scheme, damping);
  const Extreme& extreme = spectra.extreme(kind);
  std::optional<Limit> limit;
  if (const auto reach = real_axis_limit(on_test_equation(scheme, study.model())); reach && extreme.value <= -1e-12) {
    const bool by_diffusion = extreme.place.state == study.model().potential && kind.damping > -extreme.value / 2;
    limit = {*reach / -extreme.value, by_diffusion ? Limit::Cause::Diffusion : Limit::Cause::Mode, extreme.place};
  }
  if (!splits_explicit_diffusion(scheme) || damping == 0) return limit;
  const Limit own{diffusion_limit(scheme).value_or(HUGE_VAL) / damping, Limit::Cause::Diffusion,
                  spectra.largest_conductance().place};
  return own.dt < limit.value_or(Limit{HUGE_VAL}).dt ? own : limit;
}

std::vector<MatrixKind> with_kinds_for(std::span<const Scheme> schemes, double damping, std::vector<MatrixKind> kinds) {
  for (const Scheme& scheme : schemes) {
    if (const MatrixKind kind = kind_for(scheme, damping); std::find(kinds.begin(), kinds.end(), kind) == kinds.end())
      kinds.push_back(kind);
  }
  return kinds;
}

FastestMode fastest_mode_for(const Study& study, std::span<const Scheme> schemes) {
  const bool is_needed = study.domain.mesh() == nullptr || std::ranges::any_of(schemes, &Scheme::explicit_diffusion);
  return is_needed ? study.space().fastest_mode(study.threads()) : FastestMode{};
}

}  // namespace dtcrit
