#include "solvers/run/monitor.hpp"

#include <algorithm>
#include <utility>

#include "lib/space/pieces.hpp"

namespace dtcrit {

namespace {

using Kind = Failure::Kind;

// Small steps are inspected in bursts, each long enough to hold a whole oscillation.
constexpr std::size_t burst = 6;
constexpr double burst_interval = 0.1;  // ms
constexpr double most_steps_between_bursts = 100;
/// A zigzag that the reference solution has too is the grid's fault. A run may have this multiple of it.
constexpr double ripple_allowance = 2;

/// A cell that fires by itself must do so this share as often as in the reference solution.
constexpr double spike_share = 0.5;

/// 0 for the nodes that no wave can reach, as they lie in another piece of the tissue.
std::vector<double> distances_from_stimulus(const Study& study) {
  const Space& space = study.space();
  const Region& region = study.stimulus.region;
  const Pieces pieces = find_pieces(space);
  std::vector<bool> is_stimulated(pieces.count, pieces.count == 1);
  for (std::size_t node = 0; pieces.count > 1 && node < space.nodes(); ++node) {
    if (region.weight(space.position(node)) > 0) is_stimulated[pieces.of_node[node]] = true;
  }
  std::vector<double> distances(space.nodes());
  for (std::size_t node = 0; node < space.nodes(); ++node)
    distances[node] = is_stimulated[pieces.of_node[node]] ? region.distance_outside(space.position(node)) : 0;
  return distances;
}

std::vector<double> choose_witnesses(const Study& study, double share) {
  if (!study.trajectory.fires || share == 0) return {};
  const Space& space = study.space();
  const std::vector<double> distances =
      study.trajectory.propagates ? distances_from_stimulus(study) : std::vector<double>(space.nodes());
  // A wave at a quarter of the true speed is poor, but is still a wave.
  const double along = study.domain.diffusivity.along;
  const double across = study.domain.diffusivity.across;
  const double slowest = along == across ? 1 : std::sqrt(std::min(along, across) / std::max(along, across));
  const double travelled =
      slowest * study.trajectory.velocity * (study.end_time - study.stimulus.start - study.stimulus.duration) / 4;
  const double needed = std::min(
      {travelled, share * study.trajectory.reach, *std::max_element(distances.begin(), distances.end()) * share});
  std::vector<double> marks(space.nodes());
  for (std::size_t node = 0; node < space.nodes(); ++node) marks[node] = distances[node] >= needed ? 1 : 0;
  if (std::ranges::find(marks, 1) == marks.end()) marks.clear();
  return marks;
}

Field uniform_start(const Study& study) {
  std::size_t states = 0;
  for (const CellRange& range : cell_ranges(study)) states = std::max(states, range.start.size());
  Field field(states, study.space().nodes());
  for (const auto& [cell, start, begin, end] : cell_ranges(study)) {
    for (std::size_t i = 0; i < start.size(); ++i) std::fill(field.view()[i] + begin, field.view()[i] + end, start[i]);
  }
  return field;
}

}  // namespace

std::vector<CellRange> cell_ranges(const Study& study) {
  if (study.parts.empty()) return {{&study.cell, study.start, 0, study.space().nodes()}};
  std::vector<CellRange> ranges;
  ranges.reserve(study.parts.size());
  for (const TissuePart& part : study.parts)
    ranges.push_back({&part.study->cell, part.study->start, part.begin, part.end});
  return ranges;
}

Monitor::Monitor(const Study& study, double dt, bool every_step, std::size_t threads)
    : Monitor(study, uniform_start(study).view(), dt, {.every_step = every_step}, threads) {}

Monitor::Monitor(const Study& study, const Rows& start, double dt, const MonitorOptions& options, std::size_t threads)
    : study_(study),
      period_(options.every_step
                  ? 1
                  : static_cast<std::size_t>(std::clamp(burst_interval / dt, 1.0, most_steps_between_bursts))),
      potential_swing_(std::max(state_limits(study, study.model().potential).swing,
                                ripple_allowance * study.trajectory.grid_ripple)),
      is_chain_(study.domain.tissue == Tissue::Cable),
      witnesses_(choose_witnesses(study, options.wave_share)),
      spikes_due_(options.wave_share > 0 && study.parts.empty()
                      ? static_cast<std::size_t>(spike_share * static_cast<double>(study.trajectory.spikes))
                      : 0) {
  const std::vector<CellRange> ranges = cell_ranges(study);
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const Study& own = study.parts.empty() ? study : *study.parts[k].study;
    std::vector<StateLimits> limits;
    // Neighbours pull at the potential, so its limits are those of the whole tissue.
    for (std::size_t i = 0; i < own.cell.size(); ++i)
      limits.push_back(state_limits(i == own.model().potential ? study : own, i, options.latitude));
    const Rows rows = start.rows(0, limits.size()).columns(ranges[k].begin, ranges[k].end);
    parts_.push_back({rows.count, ranges[k].begin, ranges[k].end, StateWatch(std::move(limits), rows, threads),
                      DriftWatch(own, rows.width)});
    if (!own.invariants.empty()) drift_ = 0;
  }
}

void Monitor::inspect(const Rows& state, double time, bool is_last) {
  const std::size_t phase = step_++ % period_;
  if (phase >= burst && !is_last) return;
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    Watched& part = parts_[k];
    if (period_ > burst && (phase == 0 || phase >= burst)) part.watch.restart(part.in(state));
    if (const auto found = part.watch.inspect(part.in(state), verdict_ != Verdict::Intact))
      note(found->verdict,
           {found->kind, found->state, time, study_.space().position(part.begin + found->node), found->value, k});
  }
  if (drift_ && (phase == 0 || is_last)) inspect_sums(state, time);
  if (period_ > burst && phase != 0 && !is_last) return;
  if (verdict_ == Verdict::Intact && is_chain_) inspect_grid(state, time);
  if (spikes_due_ > 0) {
    const bool is_excited = study_.threshold->is_passed(state[study_.model().potential][study_.probes[0]]);
    if (!std::exchange(was_excited_, is_excited) && is_excited) --spikes_due_;
  }
  if (!witnesses_.empty() &&
      is_passed_where_marked(state.span(study_.model().potential), witnesses_, *study_.threshold))
    witnesses_.clear();
}

void Monitor::inspect(const Stepper& stepper, bool is_last) {
  if (const auto stuck = stepper.unconverged()) {
    const auto part = std::ranges::find_if(parts_, [&](const Watched& own) { return stuck->node < own.end; });
    note(Verdict::Diverged, {Kind::Unconverged, stuck->state, stepper.time(), study_.space().position(stuck->node), NAN,
                             static_cast<std::size_t>(part - parts_.begin())});
  }
  inspect(stepper.state(), stepper.time(), is_last);
}

void Monitor::inspect_sums(const Rows& state, double time) {
  for (std::size_t k = 0; k < parts_.size() && verdict_ != Verdict::Diverged; ++k) {
    const auto [share, first_state, node] = parts_[k].sums.inspect(parts_[k].in(state));
    drift_ = std::max(drift_.value_or(0), std::abs(share));
    if (std::abs(share) > allowed_drift)
      note(Verdict::Degraded,
           {Kind::Drift, first_state, time, study_.space().position(parts_[k].begin + node), share, k});
  }
}

void Monitor::inspect_grid(const Rows& state, double time) {
  const std::size_t row = study_.model().potential;
  if (!may_zigzag(state.span(row), potential_swing_)) return;
  const double* const potential = state[row];
  int swings = 0;
  double last = 0;
  for (std::size_t node = 1; node < state.width; ++node) {
    const double change = potential[node] - potential[node - 1];
    swings = std::abs(change) <= potential_swing_ ? 0 : change * last < 0 ? swings + 1 : 1;
    last = change;
    if (swings == oscillation_swings)
      return note(Verdict::Degraded,
                  {Kind::GridOscillation, row, time, study_.space().position(node - 2), potential[node - 2]});
  }
}

void Monitor::finish() {
  if ((witnesses_.empty() && spikes_due_ == 0) || verdict_ == Verdict::Diverged) return;
  failure_.reset();
  const std::size_t witness = witnesses_.empty()
                                  ? study_.probes[0]
                                  : static_cast<std::size_t>(std::ranges::find(witnesses_, 1) - witnesses_.begin());
  note(Verdict::NoWave, {witnesses_.empty() ? Kind::LostSpikes : Kind::NoWave, study_.model().potential,
                         study_.end_time, study_.space().position(witness), study_.threshold->level});
}

void Monitor::note(Verdict verdict, const Failure& failure) {
  verdict_ = std::max(verdict_, verdict);
  if (!failure_) failure_ = failure;
}

}  // namespace dtcrit
