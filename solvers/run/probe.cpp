#include "solvers/run/probe.hpp"

#include <boost/math/tools/roots.hpp>

namespace dtcrit {

double interpolate_evenly(std::span<const double> values, double x) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    double term = values[i];
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (j != i) term *= (x - static_cast<double>(j)) / (static_cast<double>(i) - static_cast<double>(j));
    }
    sum += term;
  }
  return sum;
}

void Probe::add(double potential) {
  if (repolarisation_ || !std::isfinite(potential)) return;
  const double previous = recent_.back();
  ++step_;
  recent_.push_back(potential);
  if (recent_.size() > 6) recent_.pop_front();
  if (threshold_.polarity * (potential - peak_) > 0) peak_ = potential;
  if (pending_) {
    if (step_ == pending_->step + 2) finish();
    return;
  }
  const Threshold next =
      activation_ ? Threshold{rest_ + left_at_apd90 * (peak_ - rest_), -threshold_.polarity} : threshold_;
  if (!next.is_passed(previous) && next.is_passed(potential)) pending_ = {step_, next.level};
}

void Probe::finish() {
  if (!pending_) return;
  const std::vector<double> samples(recent_.begin(), recent_.end());
  const std::size_t first_step = step_ + 1 - samples.size();
  const auto beyond = static_cast<double>(pending_->step - first_step);
  const auto bracket =
      boost::math::tools::bisect([&](double x) { return interpolate_evenly(samples, x) - pending_->level; }, beyond - 1,
                                 beyond, [](double a, double b) { return b - a < 1e-13; });
  const double time = (static_cast<double>(first_step) + bracket.first) * dt_;
  if (activation_)
    repolarisation_ = time;
  else
    activation_ = time;
  pending_.reset();
}

}  // namespace dtcrit
