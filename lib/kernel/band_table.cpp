#include "lib/kernel/band_table.hpp"

#include <algorithm>
#include <cmath>

namespace dtcrit {
namespace {

// In mV. They are powers of two, so that a potential's place in its band is exact.
constexpr double furthest_centre = 256;
/// For rest, the plateau and repolarisation, at degrees of about 4, 7 and 10.
constexpr std::array reaches{1.0 / 32, 0.5, 2.0};
/// The narrowest bands pay only where tissue lingers. Elsewhere an even tissue would need a new one in every step.
constexpr double lingering_reach = 2;
constexpr double rest_reach = 1e-9;  // what disturbs a node this much outweighs a polynomial's error

using Placement = BandTable::Placement;

/// Rows that all are the same one.
Rows repeated_row(std::span<double> row) { return {row.data(), 0, 1, row.size()}; }

/// The narrowest level from `first` on whose band could hold these two potentials, or else the widest.
std::size_t level_for(double one, double other, std::size_t first) {
  constexpr double usual_room = 1.5;  // reaches, of the two that a band spans, as it is seldom centred on them
  std::size_t level = first;
  for (std::size_t k = first; k + 1 < reaches.size(); ++k)
    level += std::abs(one - other) > usual_room * reaches[k] ? 1 : 0;
  return level;
}

/// Where each potential lies in its vector's band, from -1 to 1.
DTCRIT_WIDE_VECTORS
void place_in_bands(const double* potential, std::size_t vectors, std::size_t first_level, double rest,
                    Placement* placements) {
  constexpr std::array scales{1 / reaches[0], 1 / reaches[1], 1 / reaches[2]};
  for (Placement& placement : std::span(placements, vectors)) {
    const std::size_t narrowest = std::abs(potential[0] - rest) < lingering_reach ? 0 : 1;
    placement.level = level_for(potential[0], potential[row_alignment - 1], std::max(first_level, narrowest));
    const double reach = reaches[placement.level];
    const double scale = scales[placement.level];
    const double middle = (potential[0] + potential[row_alignment - 1]) / 2;
    const bool has_band = std::abs(middle) < furthest_centre;
    const int band = has_band ? static_cast<int>((middle + furthest_centre + reach / 2) * scale) : 0;
    const double centre = band * reach - furthest_centre;
    std::int64_t outside = 0;
#pragma omp simd reduction(| : outside)
    for (std::size_t lane = 0; lane < row_alignment; ++lane) {
      placement.places[lane] = (potential[lane] - centre) * scale;
      outside |= std::abs(placement.places[lane]) <= 1 ? 0 : 1;  // a NaN is outside
    }
    placement.band = outside == 0 ? band : Placement::nowhere;
    potential += row_alignment;
  }
}

}  // namespace

BandTable::Level::Level(double own_reach)
    : reach(own_reach), slots(static_cast<std::size_t>(2 * furthest_centre / reach) + 1) {}

BandTable::BandTable(const Kernel& exact, std::vector<double> uniforms, std::size_t functions, std::size_t branches)
    : exact_(exact),
      uniforms_(std::move(uniforms)),
      functions_(functions),
      branches_(branches),
      levels_(reaches.begin(), reaches.end()),
      samples_(functions + branches, Polynomials::samples) {}

void BandTable::evaluate(std::span<const double> potential, const Rows& values) {
  potential_.resize(padded(potential.size()));
  std::fill(std::ranges::copy(potential, potential_.begin()).out, potential_.end(), potential.back());
  // All vectors are placed first, so that the processor need not wait for each.
  placements_.resize(potential_.size() / row_alignment);
  place_in_bands(potential_.data(), placements_.size(), 0, rest_, placements_.data());
  for (std::size_t k = 0; k < placements_.size(); ++k) {
    const std::span<double> own = std::span(potential_).subspan(k * row_alignment, row_alignment);
    const Rows column = values.columns(k * row_alignment, (k + 1) * row_alignment);
    Placement& placement = placements_[k];
    const bool is_at_rest = std::min(std::abs(own.front() - rest_), std::abs(own.back() - rest_)) < rest_reach;
    const Polynomials* polynomials = is_at_rest ? nullptr : polynomials_of(placement);
    while (polynomials == nullptr && !is_at_rest && placement.level + 1 < reaches.size()) {
      place_in_bands(own.data(), 1, placement.level + 1, rest_, &placement);
      polynomials = polynomials_of(placement);
    }
    if (polynomials == nullptr) {
      exact_.run(repeated_row(own), uniforms_, column);
    } else {
      polynomials->evaluate(placement.places, column);
      ++hits_;
    }
  }
}

const Polynomials* BandTable::polynomials_of(const Placement& placement) {
  const int band = placement.band;
  if (band == Placement::nowhere) return nullptr;
  Level& level = levels_[placement.level];
  std::uint16_t& slot = level.slots[static_cast<std::size_t>(band)];
  if (slot == 0) {
    slot = static_cast<std::uint16_t>(fits_.size());
    fits_.push_back(fit(band * level.reach - furthest_centre, level.reach));
  }
  const std::optional<Polynomials>& fitted = fits_[slot];
  return fitted ? &*fitted : nullptr;
}

std::optional<Polynomials> BandTable::fit(double centre, double reach) {
  std::array<double, Polynomials::samples> potentials = Polynomials::sample_points();
  for (double& potential : potentials) potential = centre + reach * potential;
  const Rows samples = samples_.view();
  exact_.run(repeated_row(potentials), uniforms_, samples);
  // A branch that is taken only between two samples would not show in the functions' values.
  for (std::size_t row = functions_; row < samples.count; ++row) {
    if (std::ranges::count(samples.span(row), *samples[row]) != std::ssize(potentials)) return std::nullopt;
  }
  return Polynomials::fit(samples.rows(0, functions_), tolerance);
}

}  // namespace dtcrit
