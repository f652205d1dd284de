#include "solvers/run/tissue_block.hpp"

#include "dtcrit/errors.hpp"
#include "solvers/run/adaptive_euler.hpp"

namespace dtcrit {

namespace {

/// A single cell gains more from damping all its gates in one vector. And the stimulus enters a potential's damping.
bool has_whole_step_kernel(const Cell& cell, Exponential which, Lanes lanes) {
  const Model& model = cell.model();
  return which == Exponential::Gates && lanes == Lanes::Widest && !model.states[model.potential].is_exponential();
}

}  // namespace

void compile_step(const Cell& cell, const Scheme& scheme, Lanes lanes) {
  if (const StateMethods methods = methods_of(scheme, cell.model()); !methods.is_by_rule)
    return compile_methods(cell, methods, lanes);
  const Exponential which = scheme.solves_cells_accurately ? Exponential::None : scheme.exponential;
  if (has_whole_step_kernel(cell, which, lanes) && !scheme.remembers_rates) {
    if (cell.banded_rush_larsen_kernel() == nullptr) static_cast<void>(cell.rush_larsen_kernel());
    return;
  }
  if (scheme.solves_cells_accurately || lanes == Lanes::One || cell.banded_kernel(which) == nullptr)
    static_cast<void>(cell.kernel(which, lanes));
  if (which != Exponential::None) static_cast<void>(cell.damping_kernel());
}

TissueBlock::TissueBlock(const Cell& cell, std::span<const Stimulus> trains, const Rows& weights,
                         std::size_t block_size, std::span<const double> start, StateMethods methods)
    : cell_(cell),
      trains_(trains),
      weights_(weights),
      states_(cell.size()),
      potential_(cell.model().potential),
      buffers_(Field::compact((2 + scratch_slots) * states_, block_size)),
      gathered_(2, block_size == 1 ? states_ : 0),
      inputs_(cell.inputs(start)),
      methods_(std::move(methods)) {
  inputs_.push_back(0);  // for dt
  if (!methods_.is_by_rule) grouped_.emplace(cell, methods_, lanes(), inputs_, block_size);
}

void TissueBlock::require_own(const Rows& state) const {
  if (state.count != states_ || state.width != end_ - begin_)
    throw InputError("a scheme may react only with one block's part of a whole state, as Block::of() gives it");
}

void TissueBlock::set_time(double time) {
  inputs_[cell_.model().time_input()] = std::max(0.0, time);
  inputs_[cell_.model().stimulus_input()] = trains_[0].source == Stimulus::Source::File && time >= 0 ? 1 : 0;
}

void TissueBlock::add_stimuli(const Rows& potential, double time, double scale) const {
  for (std::size_t k = 0; k < trains_.size(); ++k) {
    if (const double applied = trains_[k].applied(time); applied != 0)
      add_scaled(potential, scale * applied, of(weights_.rows(k)));
  }
}

Reaction TissueBlock::react(const Rows& state, double time, Exponential which) {
  require_own(state);
  Prepared& prepared = prepare(which);
  if (time != prepared.time) {
    prepared.time = time;
    set_time(time);
    prepared.runner->set_inputs(inputs_);
  }
  const Reaction reaction{buffer(0), buffer(1)};
  prepared.runner->run(state.columns(0, nodes_end_ - begin_), reaction.derivative);
  add_stimuli(reaction.derivative.rows(potential_), time, 1);
  return reaction;
}

void TissueBlock::advance(const Rows& state, double time, double dt, Exponential which) {
  require_own(state);
  if (grouped_)
    advance_by_methods(state.columns(0, nodes_end_ - begin_), time, dt);
  else
    advance_by_rule(state, time, dt, which);
}

void TissueBlock::clamp(const Rows& state) const {
  for (const auto& [row, bounds] : methods_.clamps) {
    // A NaN stays one.
    assign(
        state.rows(row),
        [own = bounds](double value) { return value < own.low    ? own.low
                                              : value > own.high ? own.high
                                                                 : value; },
        state.rows(row));
  }
}

void TissueBlock::advance_by_methods(const Rows& state, double time, double dt) {
  set_time(time);
  inputs_.back() = dt;
  const Rows applied = grouped_->applied(state.width);
  assign(applied, [] { return 0.0; });
  add_stimuli(applied, time, 1);
  const auto failure = grouped_->advance(state, inputs_, [&](std::size_t group, const Rows& copy) {
    const auto is_frozen = [&](std::size_t row) {
      return !std::ranges::binary_search(methods_.groups[group].states, row);
    };
    solver_for(group, is_frozen).advance(copy, time, dt);
  });
  if (failure && !unconverged_) unconverged_ = {failure->state, begin_ + failure->node};
}

void TissueBlock::advance_adaptively(const Rows& state, double time, double dt, std::size_t most_substeps,
                                     const ErrorControl& control) {
  advance_by_adaptive_euler(*this, state, time, dt, most_substeps, control);
}

void TissueBlock::advance_by_rule(const Rows& state, double time, double dt, Exponential which) {
  if (!has_whole_step_kernel(cell_, which, lanes())) return Block::advance(state, time, dt, which);
  inputs_.back() = dt;
  Prepared& prepared = prepare_rush_larsen(dt);
  if (time != prepared.time) {
    prepared.time = time;
    set_time(time);
    prepared.runner->set_inputs(inputs_);
  }
  // The kernel writes whole vectors, and beyond a ragged end lie the nodes of another block.
  const bool ends_with_a_vector = state.width % row_alignment == 0;
  const Rows nodes = state.columns(0, nodes_end_ - begin_);
  prepared.runner->run(nodes, ends_with_a_vector ? nodes : buffer(0));
  if (!ends_with_a_vector) copy_rows(state, buffer(0));
  add_stimuli(state.rows(potential_), time, dt);
}

void TissueBlock::damp(const Reaction& reaction, double dt, Exponential which) {
  if (which == Exponential::None) return;
  if (dt != damping_dt_ || damping_ == nullptr) {
    damping_ = &cell_.damping_kernel();
    damping_dt_ = dt;
    damping_uniforms_.set(*damping_, std::array{0.0, 0.0, dt});
  }
  if (lanes() == Lanes::One) return damp_one_cell(reaction, prepare(which).rows);
  const auto rate_offset = static_cast<std::size_t>(reaction.rate.data - reaction.derivative.data);
  const Rows& slopes = reaction.derivative;
  for (const auto& [first, count] : prepare(which).runs) {
    const std::size_t rows_at_once = slopes.is_gapless() ? count : 1;
    for (std::size_t row = first; row < first + count; row += rows_at_once) {
      const Rows pair{slopes[row], rate_offset, 2, rows_at_once * slopes.width};
      damping_->run(pair, damping_uniforms_.values(), pair);
    }
  }
}

void TissueBlock::damp_one_cell(const Reaction& reaction, const std::vector<std::size_t>& rows) {
  const Rows pair = gathered_.view().columns(0, rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    pair[0][k] = *reaction.derivative[rows[k]];
    pair[1][k] = *reaction.rate[rows[k]];
  }
  damping_->run(pair, damping_uniforms_.values(), pair);
  for (std::size_t k = 0; k < rows.size(); ++k) *reaction.derivative[rows[k]] = pair[0][k];
}

void TissueBlock::integrate(const Rows& state, double time, double dt, bool freezes_potential) {
  const auto is_frozen = [&](std::size_t row) { return freezes_potential && row == potential_; };
  solver_for(SIZE_MAX - (freezes_potential ? 1 : 0), is_frozen)
      .advance(state.columns(0, nodes_end_ - begin_), time, dt);
}

AdaptiveCells& TissueBlock::solver_for(std::size_t key, const std::function<bool(std::size_t)>& is_frozen) {
  std::unique_ptr<AdaptiveCells>& solver = solvers_[{begin_, key}];
  if (solver) return *solver;
  solver = std::make_unique<AdaptiveCells>(cell_, trains_, weights_.columns(begin_, nodes_end_), false);
  for (std::size_t row = 0; row < states_; ++row) {
    if (is_frozen(row)) solver->freeze(row);
  }
  return *solver;
}

TissueBlock::Prepared& TissueBlock::prepare(Exponential which) {
  Prepared& prepared = prepared_[static_cast<std::size_t>(which)];
  if (prepared.runner) return prepared;
  const BandedKernel* banded = lanes() == Lanes::One ? nullptr : cell_.banded_kernel(which);
  prepared.runner.emplace(CompiledCode{banded != nullptr ? nullptr : &cell_.kernel(which, lanes()), banded}, inputs_,
                          buffers_.view().width);
  prepared.rows = cell_.rows(which);
  for (const std::size_t row : prepared.rows) {
    if (prepared.runs.empty() || prepared.runs.back().first + prepared.runs.back().second != row)
      prepared.runs.emplace_back(row, 0);
    ++prepared.runs.back().second;
  }
  return prepared;
}

TissueBlock::Prepared& TissueBlock::prepare_rush_larsen(double dt) {
  constexpr std::size_t most_kept = 4;
  if (const auto known = std::ranges::find(rush_larsen_, dt, &Prepared::dt); known != rush_larsen_.end()) return *known;
  if (rush_larsen_.size() == most_kept) rush_larsen_.pop_back();
  Prepared& prepared = rush_larsen_.emplace_front();
  prepared.dt = dt;
  const BandedKernel* banded = cell_.banded_rush_larsen_kernel();
  prepared.runner.emplace(CompiledCode{banded != nullptr ? nullptr : &cell_.rush_larsen_kernel(), banded}, inputs_,
                          buffers_.view().width);
  return prepared;
}

}  // namespace dtcrit
