#pragma once

#include "analysis/limit.hpp"

namespace dtcrit {

/// Limits that no linear analysis sees, because they concern what one step does to the solution itself and
/// not to a small error. docs/safe-step.md gives the rules.
class LargeChanges {
 public:
  LargeChanges(const Study& study, std::span<const std::size_t> sites);

  /// The tightest of them.
  [[nodiscard]] Limit limit(const Scheme& scheme) const;

 private:
  /// A gate's equation dy/dt = a y + b along one site.
  struct GateCourse {
    const History* history;
    std::size_t state;
    std::vector<double> a, b;
  };

  [[nodiscard]] std::optional<Limit> rate_flip(double ceiling) const;
  [[nodiscard]] Place place_of(const History& history, std::size_t sample, std::size_t state) const;

  const Study& study_;
  std::vector<GateCourse> gates_;
  double steepest_ = 0;  ///< the largest reaction of the potential, in mV/ms
  Place steepest_place_;
};

}  // namespace dtcrit
