#pragma once

#include "solvers/run/simulation.hpp"

namespace dtcrit {

/// One value for each Metric. It is empty where a solution lacks that measure.
struct Errors {
  std::array<std::optional<double>, 5> values{};

  std::optional<double>& operator[](Metric metric) { return values[static_cast<std::size_t>(metric)]; }
  const std::optional<double>& operator[](Metric metric) const { return values[static_cast<std::size_t>(metric)]; }
};

/// Absolute differences.
Errors errors_between(const Space& space, const Measures& a, const Measures& b);

/// The solution that is exact in time on the study's own nodes, with an estimate of its error.
///
/// CN-RK4 is run with a step, its half and its quarter. The scheme is symmetric up to order 4, so Richardson
/// extrapolation removes its errors of order 2 and 4. Where the differences do not fall fourfold, the model
/// is not smooth at that scale; the finest run then stands as it is, with the last difference as its error.
class Reference {
 public:
  /// The first step is the largest that divides the end time, is at most `dt`, and is safe.
  Reference(const Study& study, double dt);

  /// Halves the step once more.
  void refine();
  /// Refines until the error in a metric is below a bound, or the next run would take longer than `seconds`.
  void refine_until(Metric metric, double bound, double seconds);

  [[nodiscard]] const Measures& measures() const { return best_; }
  [[nodiscard]] const Errors& uncertainty() const { return uncertainty_; }
  [[nodiscard]] double finest_dt() const { return dt_; }
  [[nodiscard]] bool is_smooth() const { return smooth_; }
  /// The reference's own norm, velocity and so on, which make errors relative.
  [[nodiscard]] Errors sizes() const;
  [[nodiscard]] Errors errors_of(const Run& run) const { return errors_between(study_->space(), run.measures, best_); }

 private:
  [[nodiscard]] Measures run(double dt) const;
  void extrapolate();

  const Study* study_;
  double dt_;
  std::array<Measures, 3> levels_;
  Measures best_;
  Errors uncertainty_;
  bool smooth_ = true;
};

/// A study for measuring accuracy. With no end time given, it ends while the metric still tells something:
/// by default a wave is long gone at 1000 ms, and every scheme is then exact.
Study prepare_accuracy_study(const ModelSource& source, const Settings& settings);

}  // namespace dtcrit
