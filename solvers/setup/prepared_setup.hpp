#pragma once

#include <set>

#include "solvers/setup/problem.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

/// One region on its own: on its elements of the mesh, or on a cable if there is no mesh.
struct RegionStudy {
  std::string name;
  std::string model;  ///< as the set-up names it
  std::shared_ptr<const Study> study;
};

struct PreparedSetup {
  std::vector<RegionStudy> regions;
  std::set<std::pair<std::size_t, std::size_t>> junctions{};
  /// All regions together. Null if there are several, and no mesh to say where they lie.
  std::shared_ptr<const Study> whole{};
  /// What it was made from. Without it, the other readings of its questions cannot be run.
  std::shared_ptr<const Setup> setup{};
  std::vector<std::string> warnings{};  ///< of several regions together
};

/// One study as a set-up of one region.
PreparedSetup as_setup(std::shared_ptr<const Study> study);

/// Solves each region's trajectory. The settings must have come from choose_schemes(). Throws InputErrors that ask
/// for all that the set-up lacks: a spacing in place of its mesh, or the file of a cell model.
PreparedSetup prepare_setup(const Setup& setup, std::span<const Scheme> schemes);

inline PreparedSetup prepare_setup(const Problem& problem) { return prepare_setup(problem.setup, problem.schemes); }

}  // namespace dtcrit
