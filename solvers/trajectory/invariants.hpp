#pragma once

#include "lib/kernel/cell.hpp"
#include "solvers/trajectory/history.hpp"

namespace dtcrit {

/// A run whose conserved sum moves by more than this share of its size is not intact.
inline constexpr double allowed_drift = 0.01;

/// A weighted sum of states that the model's equations keep constant, such as a channel's occupancies.
struct Invariant {
  std::vector<std::size_t> states;  ///< in order
  std::vector<double> weights;      ///< the first is 1

  [[nodiscard]] double value_at(std::span<const double> state) const;
  /// What its drift is measured in: the size of its terms at the start, or that of the largest that one of them gets.
  [[nodiscard]] double size(std::span<const double> start, std::span<const Range> ranges) const;
};

/// Those of two or more states, without the potential, which diffusion and the stimulus move. They are found at states
/// around a reference solution.
std::vector<Invariant> find_invariants(const Cell& cell, const History& history);

/// Whether a reference solution keeps it too. A branch of the model that was not met before may break it.
bool is_kept(const Invariant& invariant, const History& history, std::span<const Range> ranges);

/// Such as "C + O + I", or "Ca + 0.5 B".
std::string describe(const Model& model, const Invariant& invariant);

}  // namespace dtcrit
