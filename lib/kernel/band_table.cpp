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

/// Rows that all are the same one.
Rows repeated_row(std::span<double> row) { return {row.data(), 0, 1, row.size()}; }

}  // namespace

BandTable::Level::Level(double own_reach)
    : reach(own_reach), scale(1 / reach), slots(static_cast<std::size_t>(2 * furthest_centre / reach) + 1) {}

BandTable::BandTable(const Kernel& exact, std::vector<double> uniforms, std::size_t functions, std::size_t branches)
    : exact_(exact),
      uniforms_(std::move(uniforms)),
      functions_(functions),
      branches_(branches),
      levels_(reaches.begin(), reaches.end()),
      fits_(1),
      samples_(functions + branches, Polynomials::samples) {}

void BandTable::evaluate(std::span<const double> potential, const Rows& values) {
  potential_.resize(padded(potential.size()));
  std::fill(std::ranges::copy(potential, potential_.begin()).out, potential_.end(), potential.back());
  // All bands are found first, so that the processor need not wait for each.
  bands_.resize(potential_.size() / row_alignment);
  for (std::size_t k = 0; k < bands_.size(); ++k)
    bands_[k] = band_for(potential_[k * row_alignment], potential_[(k + 1) * row_alignment - 1]);
  for (std::size_t k = 0; k < bands_.size(); ++k) {
    const auto own = std::span(potential_).subspan(k * row_alignment).first<row_alignment>();
    const Rows column = values.columns(k * row_alignment, (k + 1) * row_alignment);
    if (bands_[k] != nullptr && bands_[k]->evaluate(own, column))
      ++hits_;
    else
      exact_.run(repeated_row(own), uniforms_, column);
  }
}

inline const Polynomials* BandTable::band_for(double first, double last) {
  const double from_rest = std::min(std::abs(first - rest_), std::abs(last - rest_));
  const double middle = (first + last) / 2;
  const double half_spread = std::abs(first - middle);
  if (from_rest < rest_reach || !(std::abs(middle) < furthest_centre)) return nullptr;
  for (Level& level : std::span(levels_).subspan(from_rest < lingering_reach ? 0 : 1)) {
    const auto band = static_cast<int>((middle + furthest_centre + level.reach / 2) * level.scale);
    const double centre = band * level.reach - furthest_centre;
    if (std::abs(middle - centre) + half_spread > level.reach) continue;
    std::uint16_t& slot = level.slots[static_cast<std::size_t>(band)];
    if (slot == 0) {
      slot = static_cast<std::uint16_t>(fits_.size());
      fits_.push_back(fit(centre, level.reach));
    }
    if (fits_[slot]) return fits_[slot].get();
  }
  return nullptr;
}

std::unique_ptr<Polynomials> BandTable::fit(double centre, double reach) {
  std::array<double, Polynomials::samples> potentials = Polynomials::sample_points();
  for (double& potential : potentials) potential = centre + reach * potential;
  const Rows samples = samples_.view();
  exact_.run(repeated_row(potentials), uniforms_, samples);
  // A branch that is taken only between two samples would not show in the functions' values.
  for (std::size_t row = functions_; row < samples.count; ++row) {
    if (std::ranges::count(samples.span(row), *samples[row]) != std::ssize(potentials)) return nullptr;
  }
  return Polynomials::fit(samples.rows(0, functions_), centre, reach, tolerance);
}

std::unique_ptr<BandTable> IdleTables::take(const std::vector<double>& uniforms) {
  const std::scoped_lock lock(mutex_);
  for (std::unique_ptr<BandTable>& table : tables_) {
    if (table && table->uniforms() == uniforms) return std::move(table);
  }
  return nullptr;
}

void IdleTables::keep(std::unique_ptr<BandTable> table) noexcept {
  const std::scoped_lock lock(mutex_);
  for (std::size_t k = 0; table && k < tables_.size(); ++k) std::swap(table, tables_[k]);
}

}  // namespace dtcrit
