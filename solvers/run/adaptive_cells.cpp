#include "solvers/run/adaptive_cells.hpp"

#include <algorithm>

#include "dtcrit/errors.hpp"

namespace dtcrit {

namespace {

constexpr double tolerance = 1e-6;
constexpr int most_steps = 2000;

Stimulus joined(std::span<const Stimulus> trains) {
  Stimulus stimulus = trains[0];
  stimulus.others.assign(trains.begin() + 1, trains.end());
  return stimulus;
}

std::vector<std::vector<double>> copied(const Rows& rows) {
  std::vector<std::vector<double>> copies;
  for (std::size_t k = 0; k < rows.count; ++k) copies.emplace_back(rows[k], rows[k] + rows.width);
  return copies;
}

std::vector<double> absolute_tolerances(const Cell& cell, const CableProblem& cells) {
  std::vector<double> sizes = cells.spread(negligible_sizes(cell.model(), cell.initial_state()));
  for (double& size : sizes) size *= tolerance;
  return sizes;
}

}  // namespace

AdaptiveCells::AdaptiveCells(const Cell& cell, std::span<const Stimulus> trains, const Rows& weights,
                             bool freezes_potential)
    : cells_(cell, Cable(1, weights.width - 1, 0), joined(trains), copied(weights)),
      buffer_(absolute_tolerances(cell, cells_)),
      cvode_(problem_, cells_.spread(cell.initial_state()), tolerance, buffer_) {
  if (freezes_potential) cells_.freeze_potential();
  for (const Stimulus& train : trains) {
    if (train.amplitude != 0) longest_step_ = std::min(longest_step_, train.duration / 2);
  }
}

void AdaptiveCells::advance(const Rows& state, double time, double dt) {
  const Rows own = cells_.rows(cvode_.state());
  copy_rows(own, state);
  const double end = time + dt;
  cells_.confine_time(time, end);
  problem_.begin_step();
  cvode_.restart(time, end, std::min(dt, longest_step_));
  for (int steps = 0; time < end && steps < most_steps && cvode_.step(); ++steps) time = cvode_.time();
  try {
    for (int steps = 0; time < end; ++steps)
      time = cells_.force_step(time, end, cvode_.state(), buffer_, steps % 10 == 0);
    copy_rows(state, own);
  } catch (const SolverError&) {
    assign(state, [] { return std::nan(""); });
  }
}

}  // namespace dtcrit
