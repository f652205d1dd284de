#pragma once

#include <complex>

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

/// A square matrix, stored by rows.
struct Matrix {
  std::size_t size = 0;
  std::vector<double> values;

  Matrix() = default;
  explicit Matrix(std::size_t order) : size(order), values(order * order) {}
  double& operator()(std::size_t row, std::size_t column) { return values[row * size + column]; }
  double operator()(std::size_t row, std::size_t column) const { return values[row * size + column]; }
  /// The rows and columns with these indices.
  [[nodiscard]] Matrix restricted(std::span<const std::size_t> kept) const;
};

/// dy/dt = (J + A_omega) y: the model linearised at one state, for one wave number.
struct FourierMode {
  Matrix jacobian;
  std::vector<std::size_t> gates;
  std::size_t potential = 0;
  std::size_t potential_rows = 1;  ///< two hold the real and imaginary parts of a complex test equation
  double damping = 0;              ///< minus the eigenvalue of the diffusion operator, in 1/ms
  /// The scheme's, for these states. Without them, only a method of the whole cell is followed.
  std::optional<StateMethods> methods{};

  /// The test equation dy/dt = (lambda - damping) y, with lambda as reaction.
  static FourierMode scalar(std::complex<double> lambda, double damping = 0);
  /// Of a model at a state with this Jacobian, for one scheme. Clamps are left out, as a small error does not meet
  /// them.
  static FourierMode of_model(const Model& model, const Scheme& scheme, Matrix jacobian, double damping = 0);
};

/// The matrix R by which one step multiplies the scheme's memory. It is found by running the scheme's own
/// step function on every unit vector.
Matrix amplification_matrix(const Scheme& scheme, const FourierMode& mode, double dt);

/// The lowest and the highest value at which the first step of a run on dy/dt = z y, from 1, evaluates the model.
std::pair<double, double> stage_range(const Scheme& scheme, double z);

/// A state rests at 0 until its steady value jumps to 1: dy/dt = z (y - 1). Returns the lowest and the highest value
/// of a run, wherever in a step the jump may come.
std::pair<double, double> jump_range(const Scheme& scheme, double z);

/// A state starts at 1 and decays: dy/dt = z y. Returns the largest size that `count` swings in a row, of alternating
/// sign, all reach.
double ringing_size(const Scheme& scheme, double z, std::size_t count);

/// Runs the scheme on the mode, start-up included, and returns the state's length after each step.
std::vector<double> run_on_mode(const Scheme& scheme, const FourierMode& mode, std::span<const double> start, double dt,
                                std::size_t steps);

}  // namespace dtcrit
