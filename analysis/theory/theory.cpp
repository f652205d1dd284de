#include "analysis/theory/theory.hpp"

#include <algorithm>

#include "analysis/spectra/regions.hpp"

namespace dtcrit {

namespace {

/// The paper's constant. The test equation has only a potential, which gates-first substeps leave frozen;
/// the other states, whose eigenvalues the constant is for, do take those substeps.
std::optional<double> cell_step_limit(const Scheme& scheme) {
  return real_axis_limit(scheme.splitting.gates_first ? scheme.with_options({scheme.splitting.substeps, false})
                                                      : scheme);
}

}  // namespace

MatrixKind kind_for(const Scheme& scheme, double damping) {
  return {scheme.exponential, scheme.explicit_diffusion ? damping : 0};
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
