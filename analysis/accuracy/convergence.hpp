#pragma once

#include "analysis/accuracy/reference.hpp"

namespace dtcrit {

/// The paper's four errors.
inline constexpr std::array convergence_metrics{Metric::L2, Metric::H1, Metric::Velocity, Metric::ActivationTime};

inline constexpr std::array all_metrics{Metric::L2, Metric::H1, Metric::Velocity, Metric::ActivationTime, Metric::Apd};

struct ConvergenceLevel {
  double dt = 0;
  Verdict verdict = Verdict::Intact;
  Errors errors;
  double seconds = 0;
};

struct SchemeConvergence {
  std::string scheme;
  int expected_order = 0;
  std::vector<ConvergenceLevel> levels;
  /// From the finest two steps whose errors are well above the reference's own.
  Errors order;
};

struct Convergence {
  std::vector<SchemeConvergence> schemes;
  double reference_dt = 0;
  Errors reference_error;
  std::vector<std::string> warnings;
};

/// The study's dt for every scheme, or else a step for each that is safe and resolves the stimulus.
std::vector<double> first_steps(const Study& study, std::span<const Scheme> schemes);

/// Halves each scheme's first step as often as the study's settings say.
Convergence converge(const Study& study, std::span<const Scheme> schemes, std::span<const double> first);

}  // namespace dtcrit
