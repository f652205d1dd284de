#include "analysis/theory/wave_numbers.hpp"

#include <numbers>

#include "analysis/theory/theory.hpp"

namespace dtcrit {

WaveNumberGrowth growth_by_wave_number(const Study& study, const Scheme& scheme, double dt) {
  if (study.domain.tissue != Tissue::Cable)
    throw InputError("wave numbers are those of a cable; leave out --mesh and --tissue");
  const Model& model = study.model();
  const double fastest = study.space().fastest_mode(1).damping;
  MatrixKind kind = kind_for(scheme, fastest);
  // Such a scheme takes no row explicitly, so no moment is its own.
  if (kind.zeroed == Exponential::All) kind = {};
  const Extreme stiffest = Spectra(study, {kind}).extreme(kind);
  FourierMode mode = FourierMode::of_model(model, scheme, matrix_at(study, {}, stiffest.site, stiffest.place.time));
  WaveNumberGrowth growth{scheme.name, stiffest.place, {}};
  constexpr int intervals = 100;
  for (int k = 0; k <= intervals; ++k) {
    const double phase = std::numbers::pi * k / intervals;
    const double share = std::pow(std::sin(phase / 2), 2);
    mode.damping = fastest * (study.domain.mass == Mass::Lumped ? share : share / (3 - 2 * share));
    Matrix damped = mode.jacobian;
    damped(model.potential, model.potential) -= mode.damping;
    double rightmost = -HUGE_VAL;
    for (const Complex eigenvalue : eigenvalues(damped)) rightmost = std::max(rightmost, eigenvalue.real());
    growth.samples.push_back({phase / study.space().spacing(), spectral_radius(amplification_matrix(scheme, mode, dt)),
                              std::exp(dt * rightmost)});
  }
  return growth;
}

}  // namespace dtcrit
