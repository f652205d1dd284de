#include "solvers/run/tissue_block.hpp"

#include "lib/support/error.hpp"

namespace dtcrit {

TissueBlock::TissueBlock(const Cell& cell, std::span<const Stimulus> trains, const Rows& weights,
                         std::size_t block_size)
    : cell_(cell),
      trains_(trains),
      weights_(weights),
      states_(cell.size()),
      potential_(cell.model().potential),
      buffers_(Field::compact((2 + scratch_slots) * states_, block_size)),
      gathered_(2, block_size == 1 ? states_ : 0),
      inputs_(cell.inputs({})) {}

Reaction TissueBlock::react(const Rows& state, double time, Exponential which) {
  if (state.count != states_ || state.width != end_ - begin_)
    throw InputError("a scheme may react only with one block's part of a whole state, as Block::of() gives it");
  Prepared& prepared = prepare(which);
  if (time != prepared.time) {
    prepared.time = time;
    inputs_[cell_.model().time_input()] = std::max(0.0, time);
    inputs_[cell_.model().stimulus_input()] = trains_[0].source == Stimulus::Source::File && time >= 0 ? 1 : 0;
    prepared.kernel->prepare(inputs_, prepared.uniforms, workspace_);
  }
  const Reaction reaction{buffer(0), buffer(1)};
  prepared.kernel->run(state.columns(0, nodes_end_ - begin_), prepared.uniforms, reaction.derivative);
  for (std::size_t k = 0; k < trains_.size(); ++k) {
    if (const double applied = trains_[k].applied(time); applied != 0)
      add_scaled(reaction.derivative.rows(potential_), applied, of(weights_.rows(k)));
  }
  return reaction;
}

void TissueBlock::damp(const Reaction& reaction, double dt, Exponential which) {
  if (which == Exponential::None) return;
  if (dt != damping_.time) {
    damping_.kernel = &cell_.damping_kernel();
    damping_.time = dt;
    damping_.kernel->prepare(std::array{0.0, 0.0, dt}, damping_.uniforms, workspace_);
  }
  if (weights_.width == 1) return damp_one_cell(reaction, prepare(which).rows);
  const auto rate_offset = static_cast<std::size_t>(reaction.rate.data - reaction.derivative.data);
  const Rows& slopes = reaction.derivative;
  for (const auto& [first, count] : prepare(which).runs) {
    const std::size_t rows_at_once = slopes.is_gapless() ? count : 1;
    for (std::size_t row = first; row < first + count; row += rows_at_once) {
      const Rows pair{slopes[row], rate_offset, 2, rows_at_once * slopes.width};
      damping_.kernel->run(pair, damping_.uniforms, pair);
    }
  }
}

void TissueBlock::damp_one_cell(const Reaction& reaction, const std::vector<std::size_t>& rows) {
  const Rows pair = gathered_.view().columns(0, rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    pair[0][k] = *reaction.derivative[rows[k]];
    pair[1][k] = *reaction.rate[rows[k]];
  }
  damping_.kernel->run(pair, damping_.uniforms, pair);
  for (std::size_t k = 0; k < rows.size(); ++k) *reaction.derivative[rows[k]] = pair[0][k];
}

void TissueBlock::integrate(const Rows& state, double time, double dt, bool freezes_potential) {
  std::unique_ptr<AdaptiveCells>& solver = solvers_[{begin_, freezes_potential}];
  if (!solver)
    solver = std::make_unique<AdaptiveCells>(cell_, trains_, weights_.columns(begin_, nodes_end_), freezes_potential);
  solver->advance(state.columns(0, nodes_end_ - begin_), time, dt);
}

void TissueBlock::compile(Exponential which) {
  prepare(which);
  if (which != Exponential::None) static_cast<void>(cell_.damping_kernel());
}

TissueBlock::Prepared& TissueBlock::prepare(Exponential which) {
  Prepared& prepared = prepared_[static_cast<std::size_t>(which)];
  if (prepared.kernel != nullptr) return prepared;
  prepared.kernel = &cell_.kernel(which, weights_.width == 1 ? Lanes::One : Lanes::Widest);
  prepared.rows = cell_.rows(which);
  for (const std::size_t row : prepared.rows) {
    if (prepared.runs.empty() || prepared.runs.back().first + prepared.runs.back().second != row)
      prepared.runs.emplace_back(row, 0);
    ++prepared.runs.back().second;
  }
  return prepared;
}

}  // namespace dtcrit
