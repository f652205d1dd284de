#pragma once

#include "lib/scheme/scheme.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// Runs of one scheme over the plane of dx and dt.
struct StepMap {
  struct Point {
    double dt = 0;
    bool is_intact = false;
    /// The size of the velocity's error from the step plus that from the spacing, so that they cannot cancel.
    std::optional<double> error;
  };
  struct Column {
    double dx = 0;
    std::optional<double> theory;
    std::vector<Point> points;  ///< by rising step; every column has the same steps
  };

  std::string scheme;
  std::vector<Column> columns;  ///< by rising spacing

  /// Pairs of dx and dt at which the error first reaches a level, interpolated between the runs.
  [[nodiscard]] std::vector<std::pair<double, double>> line_of_error(double level) const;
};

/// At spacings from a quarter of the settings' to twice it. Throws InputError unless the tissue is a cable.
std::vector<StepMap> step_maps(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes);

}  // namespace dtcrit
