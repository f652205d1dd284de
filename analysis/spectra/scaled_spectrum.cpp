#include "analysis/spectra/scaled_spectrum.hpp"

#include <algorithm>
#include <set>

#include "analysis/spectra/regions.hpp"

namespace dtcrit {

ScaledSpectrum scaled_spectrum(const Study& study, std::span<const Scheme> schemes, double dt) {
  const bool gates_are_exact = std::all_of(
      schemes.begin(), schemes.end(), [](const Scheme& scheme) { return scheme.exponential == Exponential::Gates; });
  const MatrixKind kind{gates_are_exact ? Exponential::Gates : Exponential::None, 0, schemes[0].methods};
  const Extreme extreme = Spectra(study, {kind}).extreme(kind);
  std::vector<Complex> values{extreme.value};
  for (const std::size_t site : std::set{study.trajectory.key_sites[0], extreme.site}) {
    for (const Snapshot& snapshot : snapshots(study, site, kind.zeroed, 300, kind.methods))
      values.insert(values.end(), snapshot.eigenvalues.begin(), snapshot.eigenvalues.end());
  }
  ScaledSpectrum spectrum{dt, {}, {}};
  // Thousands of slow eigenvalues fall on one spot of the picture; one point stands for each spot.
  const double spot = std::max(2.0, -extreme.value * dt) / 400;
  std::set<std::tuple<long, long, bool>> taken;
  for (const Complex lambda : values) {
    const Complex z = dt * lambda;
    if (!taken.emplace(std::lround(z.real() / spot), std::lround(z.imag() / spot), z.real() < 0).second) continue;
    const bool grows = z.real() < 0 && std::any_of(schemes.begin(), schemes.end(), [&](const Scheme& scheme) {
                         return growth_factor(scheme, z) > 1 + 1e-6;
                       });
    (grows ? spectrum.outside : spectrum.inside).push_back(z);
  }
  return spectrum;
}

}  // namespace dtcrit
