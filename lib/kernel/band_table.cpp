#include "lib/kernel/band_table.hpp"

#include <algorithm>
#include <cmath>

namespace dtcrit {
namespace {

// In mV. They are powers of two, so that a potential's place in its band is exact.
constexpr double furthest_centre = 256;
constexpr double narrow_reach = 0.5;  // for rest and the plateau, at a degree of about 6
constexpr double wide_reach = 2;      // for repolarisation, at about 10
constexpr double rest_reach = 1e-9;   // what disturbs a node this much outweighs a polynomial's error

using Placement = BandTable::Placement;

/// Rows that all are the same one.
Rows repeated_row(std::span<double> row) { return {row.data(), 0, 1, row.size()}; }

/// Where each potential lies in its vector's band, from -1 to 1.
DTCRIT_WIDE_VECTORS
void place_in_bands(const double* potential, std::size_t vectors, double reach, Placement* placements) {
  const double scale = 1 / reach;
  for (Placement& placement : std::span(placements, vectors)) {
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
      narrow_(narrow_reach),
      wide_(wide_reach),
      samples_(functions + branches, Polynomials::samples) {}

void BandTable::evaluate(std::span<const double> potential, const Rows& values) {
  potential_.resize(padded(potential.size()));
  std::fill(std::ranges::copy(potential, potential_.begin()).out, potential_.end(), potential.back());
  // All vectors are placed first, so that the processor need not wait for each.
  placements_.resize(potential_.size() / row_alignment);
  place_in_bands(potential_.data(), placements_.size(), narrow_.reach, placements_.data());
  for (std::size_t k = 0; k < placements_.size(); ++k) {
    const std::span<double> own = std::span(potential_).subspan(k * row_alignment, row_alignment);
    const Rows column = values.columns(k * row_alignment, (k + 1) * row_alignment);
    Placement& placement = placements_[k];
    const bool is_at_rest = std::min(std::abs(own.front() - rest_), std::abs(own.back() - rest_)) < rest_reach;
    const Polynomials* polynomials = is_at_rest ? nullptr : polynomials_of(narrow_, placement.band);
    if (polynomials == nullptr && !is_at_rest) {
      place_in_bands(own.data(), 1, wide_.reach, &placement);
      polynomials = polynomials_of(wide_, placement.band);
    }
    if (polynomials == nullptr) {
      exact_.run(repeated_row(own), uniforms_, column);
    } else {
      polynomials->evaluate(placement.places, column);
      ++hits_;
    }
  }
}

const Polynomials* BandTable::polynomials_of(Level& level, int band) {
  if (band == Placement::nowhere) return nullptr;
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
