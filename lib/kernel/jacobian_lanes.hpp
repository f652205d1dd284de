#pragma once

#include "lib/kernel/cell.hpp"

namespace dtcrit {

/// Evaluates a cell's Jacobian at many points, several at a time.
class JacobianLanes {
 public:
  /// Sets the states and the time of one point among the graph's inputs. The rest stay as they are.
  using Load = std::function<void(std::size_t point, std::span<double> inputs)>;
  /// Gets a point's entries, in the order of the cell's pattern, and may change them.
  using Use = std::function<void(std::size_t point, std::span<double> entries)>;

  /// The cell must outlive it.
  explicit JacobianLanes(const Cell& cell) : cell_(cell), entries_(cell.jacobian_pattern().size()) {}

  /// Uses the points in order. `inputs` is a whole set of the graph's inputs, and is what `load` gets.
  void for_each(std::size_t points, std::span<double> inputs, const Load& load, const Use& use);

 private:
  const Cell& cell_;
  std::vector<double> entries_, all_inputs_, all_entries_, workspace_;
};

}  // namespace dtcrit
