#include "solvers/run/calm.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace dtcrit {

namespace {

/// Negative if the value is out of range, is NaN or has swung. Such signs can be joined by a bitwise or, which is
/// cheaper than comparing. Magnitudes are ordered as their bits are, with NaN above all.
inline std::int64_t calm_sign(double value, double previous, double low, double high, double swing) {
  const auto bits = [](double x) { return std::bit_cast<std::int64_t>(x); };
  return bits(value - low) | bits(high - value) | (bits(swing) - bits(std::abs(value - previous)));
}

/// A tissue's lanes are nodes.
DTCRIT_WIDE_VECTORS
bool pass_tissue(const Rows values, const Rows previous, const double* lows, const double* highs,
                 const double* swings) {
  constexpr std::size_t lanes = row_alignment;
  // The last vector is masked. One that overlapped its neighbour would have to wait for the step's own stores.
  const std::size_t last = padded(values.width) - lanes;
  std::array<std::int64_t, lanes> is_node{};
#pragma omp simd
  for (std::size_t lane = 0; lane < lanes; ++lane) is_node[lane] = last + lane < values.width ? -1 : 0;
  std::array<std::int64_t, lanes> signs{};
  for (std::size_t row = 0; row < values.count; ++row) {
    const double low = lows[row];
    const double high = highs[row];
    const double swing = swings[row];
    const double* const now = values[row];
    const double* const before = previous[row];
    for (std::size_t node = 0; node < last; node += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane)
        signs[lane] |= calm_sign(now[node + lane], before[node + lane], low, high, swing);
    }
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane)
      signs[lane] |= is_node[lane] & calm_sign(now[last + lane], before[last + lane], low, high, swing);
  }
  std::int64_t sign = 0;
  for (const std::int64_t own : signs) sign |= own;
  if (sign < 0) return false;
  for (std::size_t row = 0; row < values.count; ++row) {
    for (std::size_t node = 0; node <= last; node += lanes) {
      const double* const now = values[row] + node;
      double* const before = previous[row] + node;
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) before[lane] = now[lane];
    }
  }
  return true;
}

/// A single cell's lanes are states.
DTCRIT_WIDE_VECTORS
bool pass_cell(std::span<const double> values, double* previous, const double* lows, const double* highs,
               const double* swings) {
  const std::size_t states = values.size();
  std::int64_t sign = 0;
#pragma omp simd reduction(| : sign)
  for (std::size_t i = 0; i < states; ++i) sign |= calm_sign(values[i], previous[i], lows[i], highs[i], swings[i]);
  if (sign >= 0) std::ranges::copy(values, previous);
  return sign >= 0;
}

DTCRIT_WIDE_VECTORS
std::int64_t count_sharp_turns(const double* values, std::size_t size, double swing) {
  std::int64_t turns = 0;
#pragma omp simd reduction(+ : turns)
  for (std::size_t i = 2; i < size; ++i)
    turns += (values[i] - values[i - 1]) * (values[i - 1] - values[i - 2]) <= -swing * swing ? 1 : 0;
  return turns;
}

DTCRIT_WIDE_VECTORS
double count_passed(const double* potential, const double* marks, std::size_t size, const Threshold threshold) {
  double passed = 0;
#pragma omp simd reduction(+ : passed)
  for (std::size_t node = 0; node < size; ++node) {
    const double mark = marks[node];
    passed += threshold.is_passed(potential[node]) ? mark : 0;
  }
  return passed;
}

}  // namespace

CalmTest::CalmTest(std::span<const StateLimits> limits) {
  for (const StateLimits& own : limits) {
    lows_.push_back(own.sound.low);
    highs_.push_back(own.sound.high);
    swings_.push_back(own.swing);
  }
}

bool CalmTest::pass(const Rows& values, const Rows& previous, std::size_t first_state) const {
  const double* const lows = &lows_[first_state];
  const double* const highs = &highs_[first_state];
  const double* const swings = &swings_[first_state];
  if (values.width >= row_alignment) return pass_tissue(values, previous, lows, highs, swings);
  const bool is_compact_cell = values.stride == 1 && previous.stride == 1;
  return is_compact_cell && pass_cell({values.data, values.count}, previous.data, lows, highs, swings);
}

bool may_zigzag(std::span<const double> values, double swing) {
  return count_sharp_turns(values.data(), values.size(), swing) > 0;
}

bool is_passed_where_marked(std::span<const double> potential, std::span<const double> marks,
                            const Threshold& threshold) {
  return count_passed(potential.data(), marks.data(), marks.size(), threshold) > 0;
}

}  // namespace dtcrit
