#include "solvers/run/calm.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace dtcrit {

namespace {

/// Negative if the values are out of range, or if the change is too large or is NaN. Such signs can be joined by a
/// bitwise or, which is cheaper than comparing. Magnitudes are ordered as their bits are, with NaN above all.
inline std::int64_t calm_sign(double least, double most, double change, double low, double high, double allowed) {
  const auto bits = [](double x) { return std::bit_cast<std::int64_t>(x); };
  // Not std::abs, which the compiler drops from a square, although that can be a NaN with a sign.
  const std::int64_t magnitude = bits(change) & INT64_MAX;
  return bits(least - low) | bits(high - most) | (bits(allowed) - magnitude);
}

/// A tissue's lanes are nodes. In each row of a chunk, the few nodes of one lane are judged together: by their
/// extremes, and by the sum of their changes' squares. The rows hold whole chunks of so many vectors, or one ragged
/// one.
template <std::size_t Vectors>
DTCRIT_WIDE_VECTORS CalmTest::Chunks doubt_tissue(const Rows values, const Rows previous, const double* lows,
                                                  const double* highs, const double* swings) {
  constexpr std::size_t lanes = row_alignment;
  constexpr std::size_t last = (Vectors - 1) * lanes;
  const std::size_t chunks = padded(values.width) / (Vectors * lanes);
  // The last vector is masked. One that overlapped its neighbour would have to wait for the step's own stores.
  std::array<std::int64_t, lanes> is_node{};
#pragma omp simd
  for (std::size_t lane = 0; lane < lanes; ++lane) is_node[lane] = last + lane < values.width ? 1 : 0;
  CalmTest::Chunks doubted;
  // Going along the rows lets the processor fetch ahead.
  for (std::size_t row = 0; row < values.count; ++row) {
    const double low = lows[row];
    const double high = highs[row];
    const double swing = swings[row];
    for (std::size_t chunk = 0; chunk < chunks; ++chunk) {
      const double* const now = values[row] + chunk * Vectors * lanes;
      double* const before = previous[row] + chunk * Vectors * lanes;
      alignas(sizeof(is_node)) std::array<std::int64_t, lanes> signs{};
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const double last_value = now[last + lane];
        const double last_change = last_value - before[last + lane];
        double least = is_node[lane] != 0 ? last_value : low;
        double most = least;
        double squares = is_node[lane] != 0 ? last_change * last_change : 0;
#pragma GCC unroll 8
        for (std::size_t first = 0; first != last; first += lanes) {
          const double value = now[first + lane];
          const double change = value - before[first + lane];
          least = value < least ? value : least;
          most = value > most ? value : most;
          squares += change * change;
        }
        signs[lane] = calm_sign(least, most, squares, low, high, swing * swing);
      }
      std::int64_t sign = 0;
      for (const std::int64_t own : signs) sign |= own;
      // A branch, since a masked store is very slow on AMD's processors without AVX-512.
      if (sign < 0) {
        doubted[chunk] = true;
        continue;
      }
#pragma GCC unroll 8
      for (std::size_t first = 0; first <= last; first += lanes) {
#pragma omp simd
        for (std::size_t lane = 0; lane < lanes; ++lane) before[first + lane] = now[first + lane];
      }
    }
  }
  return doubted;
}

/// By the number of vectors, less one.
constexpr std::array tissue_tests{doubt_tissue<1>, doubt_tissue<2>, doubt_tissue<3>, doubt_tissue<4>,
                                  doubt_tissue<5>, doubt_tissue<6>, doubt_tissue<7>, doubt_tissue<8>};
static_assert(tissue_tests.size() * row_alignment == CalmTest::chunk);

/// A single cell's lanes are states.
DTCRIT_WIDE_VECTORS
bool pass_cell(std::span<const double> values, double* previous, const double* lows, const double* highs,
               const double* swings) {
  const std::size_t states = values.size();
  std::int64_t sign = 0;
#pragma omp simd reduction(| : sign)
  for (std::size_t i = 0; i < states; ++i)
    sign |= calm_sign(values[i], values[i], values[i] - previous[i], lows[i], highs[i], swings[i]);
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

CalmTest::Chunks CalmTest::doubt(const Rows& values, const Rows& previous, std::size_t first_state) const {
  const double* const lows = &lows_[first_state];
  const double* const highs = &highs_[first_state];
  const double* const swings = &swings_[first_state];
  if (values.width == 1) {
    const bool is_compact_cell = values.stride == 1 && previous.stride == 1;
    return is_compact_cell && pass_cell({values.data, values.count}, previous.data, lows, highs, swings) ? 0 : 1;
  }
  const auto doubt_nodes = [&](std::size_t begin, std::size_t end) {
    if (begin == end) return Chunks();
    const auto test = tissue_tests[(std::min(end - begin, chunk) - 1) / row_alignment];
    return test(values.columns(begin, end), previous.columns(begin, end), lows, highs, swings);
  };
  const std::size_t whole = values.width / chunk;
  return doubt_nodes(0, whole * chunk) | (doubt_nodes(whole * chunk, values.width) << whole);
}

bool may_zigzag(std::span<const double> values, double swing) {
  return count_sharp_turns(values.data(), values.size(), swing) > 0;
}

bool is_passed_where_marked(std::span<const double> potential, std::span<const double> marks,
                            const Threshold& threshold) {
  return count_passed(potential.data(), marks.data(), marks.size(), threshold) > 0;
}

}  // namespace dtcrit
