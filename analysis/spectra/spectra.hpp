#pragma once

#include "analysis/spectra/eigenvalues.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A point of the trajectory, and the state that matters there.
struct Place {
  std::size_t state = 0;
  double time = 0;
  double position = 0;
  double potential = 0;
};

/// Where something peaks along the trajectory; most often, the most negative real part of an eigenvalue.
struct Extreme {
  double value = 0;
  Place place;
  std::size_t site = 0;
};

/// One of the paper's matrices: J with the exponential states' rows set to zero (J_RL), plus A_omega.
struct MatrixKind {
  Exponential zeroed = Exponential::None;
  double damping = 0;
  MethodChoice methods{};  ///< the rows of these states are weighted as StateMethods::explicit_weights() says

  bool operator==(const MatrixKind&) const = default;
};

/// The stimulus is off unless `paced`. Throws SolverError, naming the entry, if one is not finite.
Matrix jacobian_at(const Cell& cell, std::span<const double> state, double time = 0, bool paced = false);
Matrix jacobian_at(const Study& study, const History& site, std::size_t sample);
/// J with its rows weighted, and with diffusion's entry, as the kind says.
Matrix matrix_at(const Cell& cell, const MatrixKind& kind, std::span<const double> state, double time, bool paced);
Matrix matrix_at(const Study& study, const MatrixKind& kind, std::size_t site, double time);
std::vector<double> jacobian_diagonal_at(const Study& study, const History& site, std::size_t sample);

/// Eigenvalues along a study's trajectory, for several kinds of matrix.
class Spectra {
 public:
  /// Extremes are sought from the study's from-time on, unless another is given.
  Spectra(const Study& study, const std::vector<MatrixKind>& kinds, std::optional<double> from_time = std::nullopt);

  [[nodiscard]] const Extreme& extreme(const MatrixKind& kind) const { return extremes_[index_of(kind)]; }
  /// For each sample of a site, a cheap upper bound on minus the most negative real part.
  [[nodiscard]] const std::vector<double>& bounds(const MatrixKind& kind, std::size_t site) const {
    return bounds_[index_of(kind)][site];
  }
  /// The largest -dI/dV, which is the membrane's conductance over its capacitance.
  [[nodiscard]] const Extreme& largest_conductance() const { return conductance_; }

 private:
  /// A kind, for this model. Several may come to the same.
  struct Weighting {
    std::vector<double> rows;
    double damping = 0;

    bool operator==(const Weighting&) const = default;
  };

  [[nodiscard]] Weighting weighting_of(const MatrixKind& kind) const;
  [[nodiscard]] std::size_t index_of(const MatrixKind& kind) const;
  Extreme bound_site(std::size_t site);
  [[nodiscard]] Matrix matrix_at(const Weighting& kind, std::size_t site, double time) const;
  [[nodiscard]] Extreme search(std::size_t kind) const;

  const Study& study_;
  double from_time_;
  std::vector<Weighting> kinds_;
  std::vector<std::vector<std::vector<double>>> bounds_;
  std::vector<Extreme> extremes_;
  Extreme conductance_;
};

/// The eigenvalues of J at one sample.
struct Snapshot {
  Place place;  ///< its state leads the leftmost mode
  std::vector<Complex> eigenvalues;
};

/// For plots: at most about `count` samples of one site, with the rows of exponential states set to zero.
std::vector<Snapshot> snapshots(const Study& study, std::size_t site, Exponential zeroed, std::size_t count,
                                const MethodChoice& methods = {});

}  // namespace dtcrit
