#pragma once

#include "lib/kernel/cell.hpp"
#include "lib/model/source.hpp"
#include "lib/space/finite_elements.hpp"
#include "solvers/setup/preset.hpp"
#include "solvers/trajectory/history.hpp"

namespace dtcrit {

/// The tissue, which does not depend on the cell model's parameters.
struct Domain {
  Tissue tissue = Tissue::Cable;
  std::shared_ptr<const Space> space;
  double length = 0;  ///< of the cable, or the mesh's diagonal
  Diffusivity diffusivity;
  Mass mass = Mass::Lumped;
  std::vector<std::string> warnings;

  /// Null unless the tissue is a mesh.
  [[nodiscard]] const Mesh* mesh() const;
  /// How far diffusion spreads in 1 ms, which is about the width of a front.
  [[nodiscard]] double front_width() const { return std::sqrt(std::max(diffusivity.along, diffusivity.across)); }
};

Domain make_domain(const Settings& settings);

/// The accurate solution, at enough places to stand for all of the tissue.
struct Trajectory {
  std::vector<History> sites;
  /// The few sites that differ most: under the stimulus, in the travelling wave, and at the far end.
  std::vector<std::size_t> key_sites;
  std::vector<Range> ranges;  ///< of each state
  bool fires = false;
  bool propagates = false;
  double velocity = 0;  ///< cm/ms
  double reach = 0;     ///< how far beyond the stimulus the wave gets, in cm
};

/// Everything that a run needs but a scheme and a step, with the accurate solution that runs are judged by.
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

/// Finds a stimulus and solves the trajectory. The settings must have their preset applied.
Study prepare_study(Cell cell, const Settings& settings, Domain domain);

/// All of it, from a model's source.
Study prepare_study(const ModelSource& source, const Settings& settings, Purpose purpose = Purpose::Stability);

}  // namespace dtcrit
