#pragma once

#include <cmath>
#include <mutex>

#include "lib/kernel/kernel.hpp"
#include "lib/kernel/polynomials.hpp"

namespace dtcrit {

/// Evaluates functions of the potential. Neighbouring nodes mostly lie within a narrow band of potentials, and there
/// a polynomial equals each function to round-off, at a fraction of its cost. Anywhere else, as in a front or across a
/// branch, the functions themselves are computed. Which is done depends on those nodes' potentials alone.
class BandTable {
 public:
  /// A polynomial is within this share of its function's largest size in the band.
  static constexpr double tolerance = 1e-13;

  /// `exact` reads the potential in all its rows, and writes the functions and then their branches (see
  /// PotentialFunctions). It must outlive the table.
  BandTable(const Kernel& exact, std::vector<double> uniforms, std::size_t functions, std::size_t branches);

  /// Tissue at an exact rest can stay there a little beyond its linear limit, as long as its error is a few units in
  /// the last place. The paper's observed steps turn on that. So polynomials are not used at this potential.
  void spare_rest_at(double potential) { rest_ = potential; }

  [[nodiscard]] const std::vector<double>& uniforms() const { return uniforms_; }

  /// The rows that evaluate() needs. The functions come first, and the others are spare.
  [[nodiscard]] std::size_t rows() const { return functions_ + std::max(branches_, Polynomials::group); }

  /// Writes whole vectors, so `values` must be padded. The lanes beyond `potential` get its last node's values.
  void evaluate(std::span<const double> potential, const Rows& values);

  /// How many vectors polynomials have served so far.
  [[nodiscard]] std::size_t hits() const { return hits_; }

 private:
  /// Bands of one width, whose centres are half that width apart. Each is fitted when it is first met.
  struct Level {
    explicit Level(double own_reach);

    double reach;                      ///< from a band's centre to its edge
    double scale;                      ///< its inverse
    std::vector<std::uint16_t> slots;  ///< of each band in fits_, or 0 if it has not been met
  };

  /// The narrowest band that holds the potentials at both ends of a vector, and whose fit succeeds. Null if none does.
  const Polynomials* band_for(double first, double last);
  std::unique_ptr<Polynomials> fit(double centre, double reach);

  const Kernel& exact_;
  std::vector<double> uniforms_;
  std::size_t functions_, branches_;
  std::vector<Level> levels_;  ///< from the narrowest
  double rest_ = HUGE_VAL;
  std::vector<std::unique_ptr<Polynomials>> fits_;
  Field samples_;
  std::vector<double> potential_;
  std::vector<const Polynomials*> bands_;  ///< of each vector
  std::size_t hits_ = 0;
};

/// One kernel's tables that no run is using. A search makes thousands of short runs, which meet the same bands.
class IdleTables {
 public:
  /// Null if none was fitted with these uniforms.
  std::unique_ptr<BandTable> take(const std::vector<double>& uniforms);
  /// Only the latest few are kept, as Rush-Larsen needs another table for each step.
  void keep(std::unique_ptr<BandTable> table) noexcept;

 private:
  std::mutex mutex_;
  std::array<std::unique_ptr<BandTable>, 8> tables_;  ///< the latest first
};

}  // namespace dtcrit
