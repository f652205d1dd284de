#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>

#include "lib/support/rounding.hpp"

namespace dtcrit {

/// Finds where one error, which grows with the step, reaches the tolerance.
class ToleranceSearch {
 public:
  ToleranceSearch(std::function<std::optional<double>(double)> measure, double tolerance, int order)
      : measure_(std::move(measure)), tolerance_(tolerance), order_(order) {}

  std::optional<double> from(double largest, double error_there) {
    sizes_[largest] = std::abs(error_there);
    for (int round = 0; round < 24; ++round) {
      const auto bad = std::ranges::find_if(sizes_, [&](const auto& entry) { return entry.second > tolerance_; });
      double next = 0;
      if (bad == sizes_.begin()) {
        next = bad->first * std::clamp(std::pow(aim * tolerance_ / bad->second, 1.0 / order_), deepest_cut, least_cut);
      } else {
        const auto [good, size] = *std::prev(bad);
        const bool is_close =
            bad == sizes_.end() || size > near_tolerance * tolerance_ || bad->first < closeness * good;
        // An error can be small by the cancellation of two, which half the step shows.
        const bool is_checked_below = sizes_.begin()->first < about_half * good || size < tolerance_ / 10;
        if (is_close && (is_checked_below || !try_step(good / 2))) return good;
        if (is_close) continue;
        const double share = std::clamp((aim * tolerance_ - size) / (bad->second - size), least_move, 1 - least_move);
        next = std::lerp(good, bad->first, share);
      }
      if (!try_step(next)) break;
    }
    return std::nullopt;
  }

 private:
  static constexpr double aim = 0.9;             // of the tolerance
  static constexpr double near_tolerance = 0.8;  // an error of this share of it leaves little to gain
  static constexpr double closeness = 1.04;      // so does a failing step within this factor
  static constexpr double about_half = 0.6;      // of the step found; a trial below that will do as a check
  static constexpr double deepest_cut = 0.1;     // a large error says little of where a small one lies
  static constexpr double least_cut = 0.9;       // so that each trial is a new one
  static constexpr double least_move = 0.2;      // of the bracket, so that each trial narrows it

  bool try_step(double dt) {
    dt = rounded_down(dt, 3);
    const auto error = measure_(dt);
    if (error) sizes_[dt] = std::abs(*error);
    return error.has_value();
  }

  std::function<std::optional<double>(double)> measure_;
  double tolerance_;
  int order_;
  std::map<double, double> sizes_;
};

}  // namespace dtcrit
