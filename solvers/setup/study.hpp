#pragma once

#include "lib/kernel/cell.hpp"
#include "lib/model/source.hpp"
#include "solvers/setup/domain.hpp"
#include "solvers/setup/preset.hpp"
#include "solvers/trajectory/invariants.hpp"

namespace dtcrit {

/// The reference solution, at enough places to stand for all of the tissue.
struct Trajectory {
  std::vector<History> sites;
  /// The few sites that differ most: under the stimulus, in the travelling wave, and at the far end.
  std::vector<std::size_t> key_sites;
  std::vector<Range> ranges;  ///< of each state
  bool fires = false;
  bool propagates = false;
  double velocity = 0;  ///< cm/ms
  double reach = 0;     ///< how far beyond the stimulus the wave gets, in cm
  /// The whole of the solved cable at some times, from which tissue_at() can resume.
  std::vector<Frame> frames;
  /// The largest zigzag of the potential from node to node, which a coarse grid can have at any step.
  double grid_ripple = 0;
  /// For a cell that fires by itself: how often the key site that does so least fires.
  std::size_t spikes = 0;
};

/// Makes the ranges of `trajectory` hold those of another of the same model.
void widen_ranges(Trajectory& trajectory, const Trajectory& other);

struct Study;

/// The nodes [begin, end) of a tissue with several cell models.
struct TissuePart {
  std::string name;
  /// Its model, start and reference trajectory. The potential must be its first state.
  std::shared_ptr<const Study> study;
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Everything that a run needs but a scheme and a step, with the reference solution that runs are judged by.
struct Study {
  Cell cell;
  Settings settings;  ///< with the preset applied
  Domain domain;
  std::vector<double> start{};
  Stimulus stimulus{};
  double end_time = 0;
  std::optional<Threshold> threshold{};
  std::vector<std::size_t> probes{};  ///< nodes
  Trajectory trajectory{};
  std::vector<std::string> warnings{};
  bool self_firing = false;
  /// When a self-firing cell would fire from `start` without any stimulus.
  std::optional<double> next_beat{};
  /// Empty if `cell` is everywhere. Otherwise the parts cover all nodes in order, and `cell` is the stimulated one's.
  std::vector<TissuePart> parts{};
  /// One region of a larger tissue. It may be in pieces, so no wave need cross all of it.
  bool is_region = false;
  double cable_tolerance = usual_cable_tolerance;  ///< relative, of the reference solution in tissue
  /// What `cell` was built from. Without it, the other readings of the settings' questions cannot be run.
  std::shared_ptr<const ModelSource> source{};
  /// If there are more than two, all of them, in the user's order. `probes` are then the two that time the wave.
  std::vector<std::size_t> more_probes{};
  std::vector<Invariant> invariants{};  ///< the sums that `cell` conserves

  [[nodiscard]] const std::vector<std::size_t>& traced_probes() const {
    return more_probes.empty() ? probes : more_probes;
  }

  [[nodiscard]] const Model& model() const { return cell.model(); }
  [[nodiscard]] const Space& space() const { return *domain.space; }
  [[nodiscard]] std::size_t threads() const { return settings.thread_count(); }
  /// How many runs to have under way at once. A large tissue keeps the threads busy within one.
  [[nodiscard]] std::size_t concurrent_runs() const { return space().nodes() < 20'000 ? threads() : 1; }
  /// Whether the cell fires, or the tissue conducts.
  [[nodiscard]] bool has_wave() const {
    return domain.tissue == Tissue::Cell ? trajectory.fires : trajectory.propagates;
  }
};

/// Of probes in the order in which a wave passes them, the two that time it best: the stimulus disturbs the first, and
/// the sealed end the last.
std::vector<std::size_t> inner_pair(std::vector<std::size_t> probes);

/// Throws InputError for a study that did not come from prepare_study(), or was taken apart since.
void require_prepared(const Study& study);

/// Finds a stimulus and solves the trajectory. The settings must have their preset applied.
Study prepare_study(Cell cell, const Settings& settings, Domain domain);

/// The same cell and activation threshold in another tissue, under another stimulus, with its own trajectory.
/// `start` is the state of every node at time 0. Throws SolverError if the model cannot take that stimulus.
Study derive_study(const Study& base, Domain domain, Stimulus stimulus, double end_time, std::vector<double> start,
                   double cable_tolerance = usual_cable_tolerance);

/// What prepare_study() takes, as a model's source and the settings give it.
struct StudyInputs {
  Cell cell;
  Settings settings;
  Domain domain;
};
StudyInputs study_inputs(const ModelSource& source, const Settings& settings, Purpose purpose = Purpose::Stability);

/// All of it, from a model's source.
Study prepare_study(const ModelSource& source, const Settings& settings, Purpose purpose = Purpose::Stability);

}  // namespace dtcrit
