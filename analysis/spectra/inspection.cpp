#include "analysis/spectra/inspection.hpp"

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

Inspection inspect(const Cell& cell) {
  const Model& model = cell.model();
  const std::vector<double> state = cell.initial_state();
  const Matrix jacobian = jacobian_at(cell, state);
  const Complex leftmost = leftmost_eigenvalue(jacobian);
  Inspection result{state, cell.derivatives()(cell.inputs(state)), leftmost.real(), dominant_state(jacobian, leftmost)};
  for (std::size_t i = 0; i < state.size(); ++i) {
    result.initial[i] /= model.states[i].scale;
    // Anything smaller is the reciprocal of a saturated exponential, and stands for 0.
    result.derivatives[i] *= std::abs(result.derivatives[i]) < 1e-250 ? 0 : model.time_unit_ms / model.states[i].scale;
  }
  return result;
}

}  // namespace dtcrit
