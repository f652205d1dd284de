#pragma once

#include <complex>
#include <optional>

#include "dtcrit/model.hpp"

namespace dtcrit::toolkit {

/// A square matrix.
struct Matrix {
  std::size_t size = 0;
  std::vector<double> values;  ///< by rows

  [[nodiscard]] double operator()(std::size_t row, std::size_t column) const { return values[row * size + column]; }
};

/// A time-stepping scheme. All that it tells comes from the step function that also makes the runs. It does not change
/// once it is made: copies are cheap, and threads may share one.
class Scheme {
 public:
  /// From a name that `dtcrit schemes` lists, or a .toml file with a tableau or a multistep scheme. The options are
  /// those that say how it steps: substeps, gates-first, adaptive-substeps, theta, splitting-theta, method and clamp.
  /// They hold wherever it is used. Throws InputError.
  explicit Scheme(const std::string& name_or_path, const Options& options = {});

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] const std::string& description() const;
  [[nodiscard]] int order() const;

  /// The spectral radius of one step on dy/dt = lambda y, with z = dt lambda. Lambda is taken as a reaction that is no
  /// gate's, in a state that the option "method" does not name. The scheme is stable where this is at most 1.
  [[nodiscard]] double growth(std::complex<double> z) const;
  /// How far that region reaches along the negative real axis. Empty if it holds all of it.
  [[nodiscard]] std::optional<double> real_axis_limit() const;
  /// Likewise along the imaginary axis. It is 0 if every undamped oscillation grows.
  [[nodiscard]] std::optional<double> imaginary_axis_limit() const;

  /// The matrix R by which a step of `dt` ms multiplies a small error, with the model's Jacobian frozen at `y`.
  /// `diffusion` is the potential's entry of A_omega, in 1/ms. Diffusion only damps, so its sign is ignored.
  ///
  /// R acts on all that the scheme remembers. For a one-step scheme that is the state; a two-step scheme has twice as
  /// many rows, and the state comes first. Throws InputError, or SolverError if the Jacobian is not finite.
  [[nodiscard]] Matrix amplification(const Model& model, std::span<const double> y, double dt,
                                     double diffusion = 0) const;

  struct Parts;  ///< private to the library
  [[nodiscard]] const Parts& parts() const { return *parts_; }

 private:
  std::shared_ptr<const Parts> parts_;
};

}  // namespace dtcrit::toolkit
