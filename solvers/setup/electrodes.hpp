#pragma once

#include "solvers/setup/domain.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Turns lists of nodes into places on the mesh. Electrodes that hold none of its nodes lose their place, and
/// `settings` says so.
void locate_electrodes(std::vector<Electrode>& electrodes, const Mesh* mesh, Settings& settings);

/// The settings with those electrodes that reach this tissue. What the settings already say of the stimulus overrides
/// the earliest one. If the tissue is only reached by a wave, a gentle stimulus at the same times stands for it.
Settings with_electrodes(Settings settings, std::vector<Electrode> electrodes, const Domain& domain);

}  // namespace dtcrit
