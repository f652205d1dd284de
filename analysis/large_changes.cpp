#include "analysis/large_changes.hpp"

#include <algorithm>
#include <cstdlib>

#include "analysis/regions.hpp"

namespace dtcrit {
namespace {
double knob(const char* n, double d) { return std::getenv(n) ? std::atof(std::getenv(n)) : d; }
}

LargeChanges::LargeChanges(const Study& study, std::span<const std::size_t> sites) : study_(study) {
  const std::size_t potential = study.model().potential;
  for (const std::size_t site : sites) {
    const History& history = study.trajectory.sites[site];
    const std::size_t first = gates_.size();
    for (const std::size_t gate : study.cell.rows(Exponential::Gates)) gates_.push_back({&history, gate, {}, {}});
    for (std::size_t k = 0; k < history.times.size(); ++k) {
      const std::vector<double> slopes = study.cell.derivatives()(study.cell.inputs(history.state(k), history.times[k]));
      const Matrix jacobian = jacobian_at(study, history, k);
      for (std::size_t g = first; g < gates_.size(); ++g) {
        const std::size_t i = gates_[g].state;
        gates_[g].a.push_back(jacobian(i, i));
        gates_[g].b.push_back(slopes[i] - jacobian(i, i) * history.state(k)[i]);
      }
      if (std::abs(slopes[potential]) <= steepest_) continue;
      steepest_ = std::abs(slopes[potential]);
      steepest_place_ = place_of(history, k, potential);
    }
  }
}

Place LargeChanges::place_of(const History& history, std::size_t sample, std::size_t state) const {
  return {state, history.times[sample], history.position, history.state(sample)[study_.model().potential]};
}

std::optional<Limit> LargeChanges::rate_flip(double ceiling) const {
  const auto first_flip = [&](double dt) -> std::optional<Place> {
    for (const GateCourse& gate : gates_) {
      const std::vector<double>& times = gate.history->times;
      for (std::size_t k = 1, j = 0; k < times.size(); ++k) {
        const double earlier = std::max(times[0], times[k] - dt);
        while (j + 1 < k && times[j + 1] <= earlier) ++j;
        const double before = times[j + 1] > times[j] ? std::lerp(gate.a[j], gate.a[j + 1], (earlier - times[j]) / (times[j + 1] - times[j])) : gate.a[j];
        if (dt * (1.5 * gate.a[k] - 0.5 * before) > 0.1) return place_of(*gate.history, k, gate.state);
      }
    }
    return std::nullopt;
  };
  const double margin = knob("KF", 0.7);
  double flips = ceiling / margin;
  std::optional<Place> place = first_flip(flips);
  if (!place) return std::nullopt;
  double holds = 0;
  while (flips - holds > 0.003 * flips) {
    const double middle = (holds + flips) / 2;
    const auto found = first_flip(middle);
    (found ? flips : holds) = middle;
    if (found) place = found;
  }
  return Limit{margin * holds, Limit::Cause::RateFlip, *place};
}

Limit LargeChanges::limit(const Scheme& scheme) const {
  Limit tightest{study_.end_time / 10, Limit::Cause::EndTime};
  const auto tighten = [&](const Limit& other) { tightest = other.dt < tightest.dt ? other : tightest; };
  if (study_.stimulus.amplitude != 0) tighten({study_.stimulus.duration / 2, Limit::Cause::Stimulus});
  if (study_.trajectory.fires && steepest_ > 0) {
    const double tolerance = std::min(2.0, real_axis_limit(scheme).value_or(2)) / 2;
    tighten({knob("KU", 0.5) * tolerance * study_.trajectory.ranges[study_.model().potential].span() / steepest_, Limit::Cause::Overshoot, steepest_place_});
  }
  if (scheme.remembers_rates && !scheme.guards_rates) tighten(rate_flip(tightest.dt).value_or(tightest));
  return tightest;
}

}  // namespace dtcrit
