#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A few hundred nodes of the user's mesh, which show what no cable can: Crank-Nicolson ringing on slivers, and
/// the dip that consistent mass makes beside a stimulus.
struct MeshPatch {
  std::string name;
  Domain domain;
  Region stimulated;
  bool is_at_stimulus = false;
};

/// Around the stiffest elements, the coarsest ones and the stimulus. A small mesh is its own one patch.
std::vector<MeshPatch> choose_patches(const Study& study);

/// Around the node furthest from the stimulus, with a front that comes from the stimulus's side and closes on it. Empty
/// for a mesh that is its own one patch.
std::optional<MeshPatch> far_corner_patch(const Study& study);

/// It lasts until a wave has crossed the patch.
Study patch_study(const Study& study, const MeshPatch& patch, const Stimulus& stimulus);

}  // namespace dtcrit
