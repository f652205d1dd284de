#pragma once

#include <deque>

#include "solvers/trajectory/history.hpp"

namespace dtcrit {

/// The polynomial through values at 0, 1, 2, ..., evaluated at x.
double interpolate_evenly(std::span<const double> values, double x);

/// Times the first action potential at one node of a fixed-step run.
///
/// Crossings are interpolated through six samples. The paper's linear interpolation has an error of order 2,
/// which would hide a scheme's own order.
class Probe {
 public:
  Probe(const Threshold& threshold, double dt, double start)
      : threshold_(threshold), dt_(dt), rest_(start), peak_(start), recent_{start} {}

  void add(double potential);
  /// Settles a crossing that came within the last steps.
  void finish();

  [[nodiscard]] std::optional<double> activation_time() const { return activation_; }
  /// From activation to 90% repolarisation.
  [[nodiscard]] std::optional<double> duration() const {
    return repolarisation_ ? std::optional(*repolarisation_ - *activation_) : std::nullopt;
  }

 private:
  struct Crossing {
    std::size_t step;  ///< the first beyond the level
    double level;
  };

  Threshold threshold_;
  double dt_;
  double rest_;
  double peak_;
  std::size_t step_ = 0;
  std::deque<double> recent_;
  std::optional<Crossing> pending_;
  std::optional<double> activation_;
  std::optional<double> repolarisation_;
};

}  // namespace dtcrit
