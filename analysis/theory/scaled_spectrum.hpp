#pragma once

#include "analysis/spectra/modes.hpp"
#include "analysis/spectra/regions.hpp"

namespace dtcrit {

/// The eigenvalues that one scheme takes explicitly along a trajectory, without diffusion, against its region.
struct ScaledSpectrum {
  struct Point {
    Complex eigenvalue;
    std::string state;  ///< that leads its mode
    /// The step at which it leaves the region. Empty if it never does, or if it grows in truth.
    std::optional<double> leaves_at;
    bool is_peak = false;  ///< of its mode
  };

  std::vector<std::size_t> schemes;  ///< by index: those that share this region and this matrix
  StabilityRegion region;
  double dt = 0;
  /// Stiffest mode first, and each mode's peak before the rest of it. One point stands for all within a tenth of it.
  std::vector<Point> points;

  [[nodiscard]] bool is_outside(const Point& point) const { return point.leaves_at && dt > *point.leaves_at; }
  /// dt * lambda, of the points that are outside the region or of the others.
  [[nodiscard]] std::vector<Complex> scaled(bool outside) const;
  /// Null if none ever leaves.
  [[nodiscard]] const Point* first_to_leave() const;
};

/// Each scheme is in one of them. The matrix is that of its dt_theory: J, less the rows that it does not take
/// explicitly.
std::vector<ScaledSpectrum> scaled_spectra(const Study& study, std::span<const Scheme> schemes, double dt,
                                           const std::function<Viewport(const Viewport&)>& reframe = {});

}  // namespace dtcrit
