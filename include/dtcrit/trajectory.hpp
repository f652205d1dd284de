#pragma once

#include <complex>
#include <memory>
#include <span>

#include "dtcrit/options.hpp"

namespace dtcrit::toolkit {

/// The reference solution at one place in a tissue. Model::trajectory() gives it for the place where the model is
/// stiffest. Copies are cheap, threads may share one, and its spans last as long as any copy.
class Trajectory {
 public:
  /// In ms, as the solver chose them. A time appears twice where a stimulus switches.
  [[nodiscard]] std::span<const double> times() const;
  /// The whole state at each time, one after another.
  [[nodiscard]] std::span<const double> states() const;
  /// Those of the Jacobian, in 1/ms: for each time, as many as there are states, with the leftmost first. Each call
  /// works them out anew. Throws SolverError if a Jacobian is not finite.
  [[nodiscard]] std::vector<std::complex<double>> eigenvalues() const;
  /// Along the cable, in cm. For a mesh, that is the cable which stands for it.
  [[nodiscard]] double position() const;

  /// The same solution at every place where it was kept, this one included. A cell has one.
  [[nodiscard]] std::vector<Trajectory> sites() const;
  /// The entry of A_omega for the grid's fastest mode, in 1/ms: -4 D / dx^2 on a cable, and 0 for a cell.
  [[nodiscard]] double diffusion() const;
  /// Show these to your users. They say, for example, that the model did not fire, so that this covers rest alone.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  struct Parts;  ///< private to the library
  Trajectory(std::shared_ptr<const Parts> parts, std::size_t site) : parts_(std::move(parts)), site_(site) {}

 private:
  std::shared_ptr<const Parts> parts_;
  std::size_t site_;
};

}  // namespace dtcrit::toolkit
