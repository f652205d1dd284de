#include "lib/scheme/matrix_exponential.hpp"

#include <algorithm>

namespace dtcrit {

namespace {

/// Within this norm, so many terms of the series are exact to round-off.
constexpr double series_reach = 0.25;
constexpr int series_terms = 10;
constexpr int most_halvings = 200;

/// out += factor * weight * in, for so many numbers of each lane. The weight has one for each lane.
DTCRIT_WIDE_VECTORS void add_in_lanes(double* out, double factor, const double* weight, const double* in,
                                      std::size_t count, std::size_t lanes) {
  if (lanes == 1) {
    const double scale = factor * *weight;
#pragma omp simd
    for (std::size_t k = 0; k < count; ++k) out[k] += scale * in[k];
    return;
  }
  std::array<double, row_alignment> scales{};
  for (std::size_t lane = 0; lane < row_alignment; ++lane) scales[lane] = factor * weight[lane];
  for (std::size_t k = 0; k < count * row_alignment; k += row_alignment) {
#pragma omp simd
    for (std::size_t lane = 0; lane < row_alignment; ++lane) out[k + lane] += scales[lane] * in[k + lane];
  }
}

void add_to(std::vector<double>& sum, const std::vector<double>& more) {
  std::ranges::transform(sum, more, sum.begin(), std::plus());
}

}  // namespace

void MatrixExponential::integrate(const Rows& jacobian, const Rows& slopes, double dt) {
  lanes_ = slopes.width == 1 ? 1 : row_alignment;
  for (std::size_t first = 0; first < slopes.width; first += lanes_) {
    const std::size_t nodes = std::min(lanes_, slopes.width - first);
    const auto gather = [&](const Rows& rows, Numbers& numbers) {
      numbers.assign(rows.count * lanes_, 0);
      for (std::size_t row = 0; row < rows.count; ++row) std::copy_n(rows[row] + first, nodes, &numbers[row * lanes_]);
    };
    gather(jacobian, entries_);
    gather(slopes, drive_);
    integrate_lanes(dt);
    for (std::size_t row = 0; row < states_; ++row) std::copy_n(&drive_[row * lanes_], nodes, slopes[row] + first);
  }
}

int MatrixExponential::halvings_for(double dt) const {
  Numbers row_sums(states_ * lanes_);
  for (std::size_t k = 0; k < pattern_.size(); ++k) {
    for (std::size_t lane = 0; lane < lanes_; ++lane)
      row_sums[pattern_[k].row * lanes_ + lane] += std::abs(entries_[k * lanes_ + lane]);
  }
  double norm = series_reach / 2;
  for (const double sum : row_sums) norm = std::isfinite(sum) ? std::max(norm, dt * sum) : norm;
  return std::min(std::ilogb(norm / series_reach) + 1, most_halvings);
}

void MatrixExponential::apply_jacobian(double factor, const Numbers& in, std::size_t columns, Numbers& out) const {
  const std::size_t row_length = columns * lanes_;
  out.assign(in.size(), 0);
  for (std::size_t k = 0; k < pattern_.size(); ++k)
    add_in_lanes(&out[pattern_[k].row * row_length], factor, &entries_[k * lanes_],
                 &in[pattern_[k].column * row_length], columns, lanes_);
}

void MatrixExponential::add_change_times(const Numbers& in, std::size_t columns, Numbers& out) const {
  const std::size_t row_length = columns * lanes_;
  for (std::size_t row = 0; row < states_; ++row) {
    for (std::size_t k = 0; k < states_; ++k)
      add_in_lanes(&out[row * row_length], 1, &change_[(row * states_ + k) * lanes_], &in[k * row_length], columns,
                   lanes_);
  }
}

/// Leaves the result in drive_.
void MatrixExponential::integrate_lanes(double dt) {
  const int halvings = halvings_for(dt);
  const double step = std::ldexp(dt, -halvings);
  for (double& value : drive_) value *= step;
  part_ = drive_;
  for (int term = series_terms; term > 1; --term) {
    apply_jacobian(step / term, part_, 1, spare_);
    add_to(spare_, drive_);
    part_.swap(spare_);
  }
  change_.assign(halvings > 0 ? states_ * states_ * lanes_ : 0, 0);
  for (int term = series_terms; halvings > 0 && term > 0; --term) {
    for (std::size_t k = 0; k < states_ * lanes_; ++k) change_[k / lanes_ * (states_ + 1) * lanes_ + k % lanes_] += 1;
    apply_jacobian(step / term, change_, states_, spare_);
    change_.swap(spare_);
  }
  // Twice the step: x becomes 2 x + change x, and the change becomes 2 change + change^2.
  const auto twice = [&](const Numbers& in, std::size_t columns) {
    spare_ = in;
    add_to(spare_, in);
    add_change_times(in, columns, spare_);
  };
  for (int left = halvings; left > 0; --left) {
    twice(part_, 1);
    part_.swap(spare_);
    if (left == 1) break;
    twice(change_, states_);
    change_.swap(spare_);
  }
  drive_.swap(part_);
}

}  // namespace dtcrit
