#include "solvers/run/stepper.hpp"

#include <algorithm>

#include "lib/support/parallel.hpp"
#include "solvers/run/tissue_block.hpp"

namespace dtcrit {

namespace {

std::size_t most_states(std::span<const CellRange> ranges) {
  std::size_t most = 0;
  for (const CellRange& range : ranges) most = std::max(most, range.cell->size());
  return most;
}

/// A block's state and derivatives together should fit the first-level cache.
std::size_t block_size_for(const CellRange& range) {
  return std::min(padded(range.end - range.begin), std::max<std::size_t>(64, padded(1024 / range.cell->size())));
}

std::vector<Stimulus> as_sampled(std::vector<Stimulus> trains, const Scheme& scheme, double dt) {
  if (!scheme.splitting.stimulates_at_end) return trains;
  constexpr double past_its_end = 1e-7;  // ms
  for (Stimulus& train : trains) {
    train.start -= dt;
    train.duration += past_its_end;
  }
  return trains;
}

}  // namespace

Stepper::Stepper(const Cell& cell, const Space& space, const Stimulus& stimulus, std::span<const double> start,
                 const Scheme& scheme, double dt, std::size_t threads)
    : Stepper(std::array{CellRange{&cell, start, 0, space.nodes()}}, space, stimulus, scheme, dt, threads) {}

Stepper::Stepper(std::span<const CellRange> ranges, const Space& space, const Stimulus& stimulus, const Scheme& scheme,
                 double dt, std::size_t threads)
    : scheme_(scheme),
      dt_(dt),
      potential_row_(ranges[0].cell->model().potential),
      trains_(as_sampled(stimulus.trains(), scheme, dt)),
      diffusion_(space.diffusion(threads)),
      fields_(scheme.memory + scheme.workspace, Field::compact(most_states(ranges), space.nodes())),
      previous_rates_(Field::compact(scheme.remembers_rates ? most_states(ranges) : 0, space.nodes())),
      spare_(1, space.nodes()),
      weights_(trains_.size(), space.nodes()) {
  require_complete(scheme);
  for (Field& field : fields_) (memory_.size() < scheme.memory ? memory_ : workspace_).push_back(field.view());
  for (std::size_t k = 0; k < trains_.size(); ++k) std::ranges::copy(trains_[k].weights(space), weights_.view()[k]);
  workers_.resize(is_small() ? 1 : std::max<std::size_t>(threads, 1));
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const auto& [cell, start, begin, end] = ranges[k];
    if (start.size() != cell->size() || cell->model().potential != potential_row_)
      throw InputError("a run needs a start value for each state, and the potentials of all its models in one row");
    const std::size_t filled = k + 1 == ranges.size() && !is_single_cell() ? padded(end) : end;
    for (std::size_t i = 0; i < start.size(); ++i) std::fill(state()[i] + begin, state()[i] + filled, start[i]);
    const std::size_t size = is_single_cell() ? 1 : block_size_for(ranges[k]);
    for (std::size_t first = begin; first < end; first += size)
      pieces_.push_back({k, first, std::min(end, first + size)});
    const StateMethods methods = methods_of(scheme, cell->model());
    has_clamps_ = has_clamps_ || !methods.clamps.empty();
    has_groups_ = has_groups_ || !methods.is_by_rule;
    for (auto& blocks : workers_)
      blocks.push_back(std::make_unique<TissueBlock>(*cell, trains_, weights_.view(), size, start, methods));
    // Compiling here keeps it out of the timed steps.
    compile_step(*cell, scheme, is_single_cell() ? Lanes::One : Lanes::Widest);
  }
}

Stepper::~Stepper() = default;

void Stepper::step() {
  const FlushDenormals flush;
  scheme_.step({*this, memory_, previous_rates_.view(), time(), dt_, steps_ == 0, steps_, workspace_});
  if (has_clamps_) for_each_block([&](Block& block) { block.clamp(block.of(state())); });
  ++steps_;
}

std::optional<Unconverged> Stepper::unconverged() const {
  std::optional<Unconverged> first;
  for (std::size_t thread = 0; has_groups_ && thread < workers_.size(); ++thread) {
    for (const auto& block : workers_[thread]) {
      if (const auto& own = block->unconverged(); own && (!first || own->node < first->node)) first = own;
    }
  }
  return first;
}

void Stepper::for_each_block(const std::function<void(Block&)>& visit) {
  const auto visit_piece = [&](std::size_t index, std::size_t /*end*/, std::size_t thread) {
    const Piece& piece = pieces_[index];
    TissueBlock& block = *workers_[thread][piece.range];
    const bool is_last_and_aligned = index + 1 == pieces_.size() && piece.begin % row_alignment == 0;
    block.move_to(piece.begin, piece.end, is_last_and_aligned && !is_single_cell());
    visit(block);
  };
  if (pieces_.size() == 1) return visit_piece(0, 1, 0);
  parallel_ranges(pieces_.size(), 1, workers_.size(), visit_piece);
}

}  // namespace dtcrit
